import type { ObjectName } from './names.ts';
import type {
  ColumnReference,
  Expression,
  Limit,
  OrderTerm,
  Query,
  TableExpression,
  UserVariable,
  With,
} from './query.ts';

export interface Assignment {
  readonly column: ColumnReference;
  readonly value: Expression;
}

/** Also REPLACE. `INSERT ... SET` is parsed as a column list and one row. */
export interface Insert {
  readonly kind: 'insert';
  readonly replace: boolean;
  readonly ignore: boolean;
  readonly table: ObjectName;
  readonly columns?: readonly string[];
  readonly source:
    | { readonly kind: 'rows'; readonly rows: readonly (readonly Expression[])[] }
    | { readonly kind: 'query'; readonly query: Query };
  /** `AS new (a, b)`, after the rows. */
  readonly rowAlias?: { readonly name: string; readonly columns?: readonly string[] };
  readonly onDuplicate?: readonly Assignment[];
}

export interface Update {
  readonly kind: 'update';
  readonly with?: With;
  readonly ignore: boolean;
  readonly from: TableExpression;
  readonly assignments: readonly Assignment[];
  readonly where?: Expression;
  readonly orderBy?: readonly OrderTerm[];
  readonly limit?: Limit;
}

export interface Delete {
  readonly kind: 'delete';
  readonly with?: With;
  readonly ignore: boolean;
  /** Tables or aliases of `from`. Absent in the single-table form. */
  readonly targets?: readonly ObjectName[];
  readonly from: TableExpression;
  readonly where?: Expression;
  readonly orderBy?: readonly OrderTerm[];
  readonly limit?: Limit;
}

/** The FIELDS and LINES clauses, with MySQL's defaults filled in. */
export interface TextFormat {
  readonly fieldTerminator: string;
  readonly enclosure: string;
  readonly escape: string;
  readonly linePrefix: string;
  readonly lineTerminator: string;
}

export interface LoadData {
  readonly kind: 'loadData';
  readonly local: boolean;
  readonly file: string;
  readonly duplicates?: 'replace' | 'ignore';
  readonly table: ObjectName;
  readonly charset?: string;
  readonly format: TextFormat;
  readonly ignoreLines: number;
  readonly targets?: readonly (ColumnReference | UserVariable)[];
  readonly assignments: readonly Assignment[];
}

export type WriteStatement = Insert | Update | Delete | LoadData;
