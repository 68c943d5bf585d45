// Queries and expressions are the engine's own trees. What they cannot say rides in `custom` nodes, or is a statement here.
import type {
  Call,
  ColumnReference,
  CustomExpression,
  DdlStatement,
  Expression,
  NamedTable,
  ObjectName,
  Query,
  ReferenceAction,
  SelectItem,
  TableExpression,
  TransactionStatement,
  With,
} from '@rowhouse/sql';
import type { BoundFrom, BoundQuery, Field, Scalar, Scope } from '@rowhouse/sql/binding';

export interface TypeSyntax {
  /** Synonyms are folded: INTEGER is `int4`. */
  readonly name: string;
  readonly modifiers?: readonly number[];
  readonly array?: boolean;
  /** For `%TYPE`: the variable, or the table and column. */
  readonly copies?: readonly string[];
}

/** Operands are in the order written. */
export type Form =
  | { readonly is: 'cast'; readonly type: TypeSyntax }
  | { readonly is: 'array' | 'subscript' }
  | { readonly is: 'arrayQuery'; readonly query: Query }
  /** The array, then both bounds. One that is left out is the least or the greatest integer. */
  | { readonly is: 'slice' }
  | { readonly is: 'field'; readonly name: string }
  /** NULL, of its operand's type. */
  | { readonly is: 'blank' }
  /** The container, the new element, then its subscripts. */
  | { readonly is: 'replaceElement' }
  /** `t.*` inside an expression. */
  | { readonly is: 'wholeRow'; readonly name: string }
  /** `x = ANY (array)`. */
  | { readonly is: 'quantified'; readonly operator: string; readonly all: boolean }
  /** Must be boolean. `clause` names it in the error. */
  | { readonly is: 'condition'; readonly clause: string }
  /** LIMIT's or OFFSET's. */
  | { readonly is: 'count'; readonly clause: 'LIMIT' | 'OFFSET' }
  /** Made by a statement while it is compiled. */
  | { readonly is: 'bound'; readonly bind: (scope: Scope) => Scalar };

export interface OwnExpression extends CustomExpression {
  readonly form: Form;
}

/** An operator is a call too, named by its symbol. */
export interface OwnCall extends Call {
  /** For each argument, the parameter that it names. */
  readonly argumentNames?: readonly (string | undefined)[];
  readonly filter?: Expression;
  /** Its last argument is an array, marked VARIADIC. */
  readonly spreads?: boolean;
  readonly withinGroup?: boolean;
}

/** Stands for whatever columns a statement wants of its own query. */
export type OwnStar = SelectItem & { readonly kind: 'star'; readonly expand?: (scope: Scope) => readonly Field[] };

export interface FunctionTable {
  readonly call: OwnCall;
  readonly alias: string | undefined;
  readonly ordinality: boolean;
  readonly columns: readonly { readonly name: string; readonly type?: TypeSyntax }[];
}

/** What an environment does for the nodes that the engine cannot bind. */
export interface OwnBinder {
  bindOwn(node: OwnExpression, scope: Scope): Scalar;
  bindFunctionTable(node: FunctionTable, scope: Scope): BoundFrom;
  bindWrittenRows(write: Write): BoundQuery;
}

export const ownBinderOf = (scope: Scope): OwnBinder => scope.binder.env as unknown as OwnBinder;

export function own(form: Form, ...operands: Expression[]): OwnExpression {
  const node: OwnExpression = {
    kind: 'custom',
    name: form.is,
    form,
    operands,
    bind: (scope) => ownBinderOf(scope).bindOwn(node, scope),
  };
  return node;
}

export const formOf = (node: Expression): Form | undefined =>
  node.kind === 'custom' ? (node as OwnExpression).form : undefined;
export const callOf = (name: string, ...args: Expression[]): OwnCall => ({ kind: 'call', name, args });
export const textOf = (value: string): Expression => ({ kind: 'string', value });
export const numberOf = (value: number): Expression => ({ kind: 'number', form: 'integer', text: String(value) });
export const itemOf = (expression: Expression, alias = ''): SelectItem => ({
  kind: 'expression',
  expression,
  alias,
  text: alias,
});
export const selectOf = (items: readonly SelectItem[], from?: TableExpression): Query & { kind: 'select' } => ({
  kind: 'select',
  distinct: false,
  items,
  from,
});

/** An expression that is stored, and so keeps its text. */
export interface Written {
  readonly expression: Expression;
  readonly text: string;
}

export interface Assignment {
  readonly column: string;
  readonly value: Expression;
}

interface WriteClauses {
  readonly with?: With;
  readonly table: NamedTable;
  readonly returning?: readonly SelectItem[];
}

export interface OnConflict {
  /** Columns, a constraint's name, or neither. An expression among the columns is `undefined`. */
  readonly columns?: readonly (string | undefined)[];
  readonly constraint?: string;
  readonly update?: { readonly assignments: readonly Assignment[]; readonly where?: Expression };
}

export interface Insert extends WriteClauses {
  readonly kind: 'insert';
  readonly columns?: readonly string[];
  readonly overriding: boolean;
  readonly source: Query;
  readonly onConflict?: OnConflict;
}

/** Without assignments it deletes. */
export interface Change extends WriteClauses {
  readonly kind: 'change';
  readonly assignments?: readonly Assignment[];
  readonly from?: TableExpression;
  readonly where?: Expression;
  /** WHERE CURRENT OF. */
  readonly cursor?: string;
}

export interface MergeClause {
  readonly matched: boolean;
  readonly condition?: Expression;
  readonly action:
    | { readonly is: 'nothing' | 'delete' }
    | { readonly is: 'update'; readonly assignments: readonly Assignment[] }
    | { readonly is: 'insert'; readonly columns?: readonly string[]; readonly values: readonly Expression[] };
}

export interface Merge extends WriteClauses {
  readonly kind: 'merge';
  readonly source: TableExpression;
  readonly on: Expression;
  readonly clauses: readonly MergeClause[];
}

export type Write = Insert | Change | Merge;

export interface SequenceOptions {
  readonly increment?: bigint;
  readonly minimum?: bigint;
  readonly maximum?: bigint;
  readonly start?: bigint;
  readonly restart?: bigint | 'start';
  readonly cycles?: boolean;
  readonly type?: TypeSyntax;
}

export interface ColumnSyntax {
  readonly name: string;
  readonly type: TypeSyntax;
  readonly notNull?: boolean;
  readonly default?: Written;
  readonly identity?: { readonly always: boolean; readonly options: SequenceOptions };
  readonly generated?: Written;
}

export type ConstraintSyntax = { readonly name?: string } & (
  | { readonly is: 'key'; readonly primary: boolean; readonly columns: readonly string[] }
  | { readonly is: 'check'; readonly condition: Written }
  | {
      readonly is: 'foreign';
      readonly columns: readonly string[];
      readonly parent: ObjectName;
      readonly parentColumns?: readonly string[];
      readonly onDelete?: ReferenceAction;
      readonly onUpdate?: ReferenceAction;
    }
);

export interface CreateTable {
  readonly kind: 'createTable';
  readonly table: ObjectName;
  readonly temporary: boolean;
  readonly ifNotExists: boolean;
  readonly columns: readonly ColumnSyntax[];
  readonly constraints: readonly ConstraintSyntax[];
  readonly like?: ObjectName;
  readonly from?: { readonly query: Query; readonly names?: readonly string[]; readonly withData: boolean };
  readonly dropsOnCommit?: boolean;
}

export type TableChange =
  | {
      readonly is: 'addColumn';
      readonly column: ColumnSyntax;
      readonly constraints: readonly ConstraintSyntax[];
      readonly ifNotExists: boolean;
    }
  | { readonly is: 'addConstraint'; readonly constraint: ConstraintSyntax }
  | { readonly is: 'dropColumn' | 'dropConstraint'; readonly name: string; readonly ifExists: boolean }
  | { readonly is: 'setDefault'; readonly name: string; readonly value?: Written }
  | { readonly is: 'setNullable'; readonly name: string; readonly nullable: boolean }
  | { readonly is: 'setType'; readonly name: string; readonly type: TypeSyntax; readonly using?: Expression }
  | { readonly is: 'setIdentity'; readonly name: string; readonly identity: NonNullable<ColumnSyntax['identity']> }
  | { readonly is: 'renameColumn'; readonly name: string; readonly newName: string }
  | { readonly is: 'rename'; readonly newName: string };

export interface CreateIndex {
  readonly kind: 'createIndex';
  readonly name?: string;
  readonly table: ObjectName;
  readonly unique: boolean;
  readonly ifNotExists: boolean;
  readonly parts: readonly Expression[];
  readonly where?: Expression;
}

export interface ParameterSyntax {
  /** `column` is one of RETURNS TABLE. */
  readonly mode: 'in' | 'out' | 'inout' | 'variadic' | 'column';
  readonly name?: string;
  readonly type: TypeSyntax;
  readonly default?: Written;
}

export interface CreateRoutine {
  readonly kind: 'createRoutine';
  readonly type: 'function' | 'procedure';
  readonly name: string;
  readonly replaces: boolean;
  readonly parameters: readonly ParameterSyntax[];
  readonly returns?: TypeSyntax;
  readonly returnsSet: boolean;
  readonly language: 'plpgsql' | 'sql';
  readonly volatility: 'immutable' | 'stable' | 'volatile';
  readonly strict: boolean;
  readonly body: string;
}

export type TriggerEvent = 'insert' | 'update' | 'delete' | 'truncate';

export interface CreateTrigger {
  readonly kind: 'createTrigger';
  readonly name: string;
  readonly replaces: boolean;
  readonly timing: 'before' | 'after';
  readonly events: readonly TriggerEvent[];
  /** UPDATE OF. */
  readonly columns?: readonly string[];
  readonly table: ObjectName;
  readonly level: 'row' | 'statement';
  readonly when?: Expression;
  readonly function: string;
  readonly args: readonly string[];
}

export interface CreateType {
  readonly kind: 'createType';
  readonly name: string;
  readonly shape:
    | { readonly is: 'enum'; readonly members: readonly string[] }
    | { readonly is: 'composite'; readonly fields: readonly ColumnSyntax[] }
    | {
        readonly is: 'domain';
        readonly base: ColumnSyntax;
        readonly checks: readonly (ConstraintSyntax & { is: 'check' })[];
      };
}

export interface CreateView {
  readonly kind: 'createView';
  readonly name: string;
  readonly replaces: boolean;
  readonly columns?: readonly string[];
  readonly query: Query;
  readonly queryText: string;
}

export interface Drop {
  readonly kind: 'drop';
  readonly type:
    | 'table'
    | 'view'
    | 'index'
    | 'sequence'
    | 'type'
    | 'domain'
    | 'function'
    | 'procedure'
    | 'routine'
    | 'trigger';
  readonly targets: readonly {
    readonly name: ObjectName;
    readonly parameters?: readonly ParameterSyntax[];
    readonly table?: ObjectName;
  }[];
  readonly ifExists: boolean;
  readonly cascades: boolean;
}

export interface SequenceDefinition {
  readonly kind: 'sequence';
  readonly name: string;
  readonly creates: boolean;
  /** IF NOT EXISTS, or IF EXISTS. */
  readonly tolerant: boolean;
  readonly options: SequenceOptions;
}

export type Definition =
  | CreateTable
  | CreateIndex
  | CreateRoutine
  | CreateTrigger
  | CreateType
  | CreateView
  | Drop
  | SequenceDefinition
  | {
      readonly kind: 'alterTable';
      readonly table: ObjectName;
      readonly ifExists: boolean;
      readonly changes: readonly TableChange[];
    }
  | {
      readonly kind: 'truncate';
      readonly tables: readonly ObjectName[];
      readonly restarts: boolean;
      readonly cascades: boolean;
    }
  | {
      readonly kind: 'addMember';
      readonly type: string;
      readonly member: string;
      readonly ifNotExists: boolean;
      readonly place?: { readonly before: boolean; readonly other: string };
    }
  | { readonly kind: 'renameIndex'; readonly name: string; readonly newName: string }
  | { readonly kind: 'comment'; readonly table: ObjectName; readonly column?: string; readonly text: string };

/** Where a cursor goes. `forward` visits each row on its way, and a negative count goes back. */
export interface Direction {
  readonly how: 'forward' | 'absolute' | 'relative';
  readonly count: Expression | 'all' | 'allBack';
}

export interface Copy {
  readonly kind: 'copy';
  readonly direction: 'from' | 'to';
  readonly table?: NamedTable;
  readonly columns?: readonly string[];
  readonly query?: Query;
  readonly options: ReadonlyMap<string, string>;
}

export interface QueryStatement {
  readonly kind: 'query';
  readonly query: Query;
  readonly locks: boolean;
}

export type SessionCommand =
  | { readonly kind: 'transaction'; readonly command: TransactionStatement }
  /** No value is DEFAULT. */
  | {
      readonly kind: 'set';
      readonly name: string;
      readonly value?: string;
      readonly local: boolean;
      readonly tag: 'SET' | 'RESET';
    }
  | { readonly kind: 'show'; readonly name: string }
  | { readonly kind: 'prepare'; readonly name: string; readonly types: readonly TypeSyntax[]; readonly text: string }
  | { readonly kind: 'execute'; readonly name: string; readonly args: readonly Expression[] }
  /** No name is ALL. */
  | { readonly kind: 'deallocate' | 'close'; readonly name?: string }
  | { readonly kind: 'discard' }
  | { readonly kind: 'fetch'; readonly name: string; readonly direction: Direction; readonly moves: boolean }
  /** Has nothing to do here, such as VACUUM. */
  | { readonly kind: 'needless'; readonly tag: string };

export type Statement =
  | QueryStatement
  | Write
  | Definition
  | SessionCommand
  | Copy
  | { readonly kind: 'declare'; readonly name: string; readonly holds: boolean; readonly query: QueryStatement }
  | { readonly kind: 'explain'; readonly analyze: boolean; readonly query: Query }
  | { readonly kind: 'do'; readonly body: string }
  | { readonly kind: 'call'; readonly call: OwnCall }
  /** Runs as MySQL's would. */
  | {
      readonly kind: 'engine';
      readonly tag: string;
      readonly statement: DdlStatement | { readonly kind: 'use'; readonly database: string };
    };

/** What is known of a statement, or of an expression in a routine, from reading it alone. */
export interface Facts {
  /** The names of the functions that it calls. */
  readonly calls: Set<string>;
  /** Those in its WITH clauses, which run whether or not they are read. */
  readonly writes: Write[];
  readsTables: boolean;
  /** The highest `$n`. */
  parameterCount: number;
  locks: boolean;
  /** Outside a routine, SELECT INTO makes a table. */
  newTable?: { readonly table: ObjectName; readonly temporary: boolean };
  into?: { readonly strict: boolean; readonly targets: readonly ColumnReference[] };
}

export interface Parsed<Node = Statement> {
  readonly node: Node;
  readonly text: string;
  readonly facts: Facts;
}
