import { SqlError } from '../errors.ts';
import type { CheckSchema, ColumnSchema, IndexSchema, TableSchema } from '../source/index.ts';
import { PRIMARY_INDEX } from '../source/index.ts';
import { sameName } from './names.ts';

export interface DraftColumn {
  schema: ColumnSchema;
  /** Its position in the table being altered. */
  readonly origin?: number;
  /** Written with an explicit NULL, which a primary key may not overrule. */
  declaredNull?: boolean;
}

export interface KeyPart {
  readonly column: DraftColumn;
  /** 0 for the whole value. */
  readonly prefixLength: number;
}

export interface DraftIndex extends Omit<IndexSchema, 'name' | 'columns' | 'prefixLengths'> {
  name: string;
  parts: readonly KeyPart[];
}

/** A table's schema while a statement changes it. Indexes hold their columns by identity, so columns can move and be renamed. */
export class TableDraft {
  readonly name: string;
  readonly original: TableSchema;
  columns: DraftColumn[];
  indexes: DraftIndex[];
  checks: CheckSchema[];
  collation: string;
  comment: string | undefined;

  constructor(name: string, original: TableSchema) {
    this.name = name;
    this.original = original;
    this.columns = original.columns.map((schema, origin) => ({ schema, origin }));
    this.indexes = original.indexes.map(({ columns, prefixLengths, ...index }) => ({
      ...index,
      parts: columns.map((position, at) => ({
        column: this.columns[position],
        prefixLength: prefixLengths?.[at] ?? 0,
      })),
    }));
    this.checks = [...original.checks];
    this.collation = original.collation;
    this.comment = original.comment;
  }

  findColumn(name: string): DraftColumn | undefined {
    return this.columns.find((column) => sameName(column.schema.name, name));
  }

  /** By the name that it had before the statement, which lets one ALTER swap two names. */
  findOriginalColumn(name: string): DraftColumn | undefined {
    return this.columns.find(
      ({ origin }) => origin !== undefined && sameName(this.original.columns[origin].name, name),
    );
  }

  keyColumn(name: string): DraftColumn {
    const column = this.findColumn(name);
    if (!column) throw new SqlError(1072, `Key column '${name}' doesn't exist in table`);
    return column;
  }

  findIndex(name: string): DraftIndex | undefined {
    return this.indexes.find((index) => sameName(index.name, name));
  }

  findCheck(name: string): CheckSchema | undefined {
    return this.checks.find((check) => sameName(check.name, name));
  }

  toSchema(): TableSchema {
    const isPrimary = (index: DraftIndex): number => Number(index.name === PRIMARY_INDEX);
    const indexes = this.indexes
      .toSorted((a, b) => isPrimary(b) - isPrimary(a))
      .map(({ parts, ...index }) => ({
        ...index,
        columns: parts.map((part) => this.columns.indexOf(part.column)),
        ...(parts.some((part) => part.prefixLength > 0) && { prefixLengths: parts.map((part) => part.prefixLength) }),
      }));
    const { checks, collation, comment } = this;
    return {
      columns: this.columns.map((column) => column.schema),
      indexes,
      checks,
      collation,
      ...(comment && { comment }),
    };
  }
}
