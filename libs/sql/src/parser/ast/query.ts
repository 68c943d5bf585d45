import type { Scalar } from '../../binder/bound.ts';
import type { BoundFrom } from '../../binder/from.ts';
import type { BoundQuery, Scope } from '../../binder/scope.ts';
// Expressions and queries hold each other, so they share a file.
import type { ObjectName, TypeName } from './names.ts';

export type Literal =
  | { readonly kind: 'null' }
  | { readonly kind: 'boolean'; readonly value: boolean }
  /** Never signed: `-1` is a negation. `form` is `float` with an exponent, else `decimal` with a point. */
  | { readonly kind: 'number'; readonly text: string; readonly form: 'integer' | 'decimal' | 'float' }
  /** `charset` is the introducer, as in `_latin1'a'`. `_binary'a'` is parsed as `bytes`. */
  | { readonly kind: 'string'; readonly value: string; readonly charset?: string }
  /** `x'41'` and `b'1'` also act as numbers. `string` is `_binary'A'`, or a string that is not UTF-8. */
  | {
      readonly kind: 'bytes';
      readonly value: Uint8Array;
      readonly form: 'hex' | 'bit' | 'string';
      readonly charset?: string;
    }
  /** `DATE '2020-01-01'`. */
  | { readonly kind: 'temporal'; readonly type: 'date' | 'time' | 'timestamp'; readonly text: string };

export interface ColumnReference {
  readonly kind: 'column';
  readonly database?: string;
  readonly table?: string;
  readonly name: string;
}

export interface UserVariable {
  readonly kind: 'userVariable';
  readonly name: string;
}

export interface SystemVariableReference {
  readonly kind: 'systemVariable';
  /** In lower case. */
  readonly name: string;
  readonly scope?: 'session' | 'global' | 'persist' | 'persist_only';
}

export type ArithmeticOperator = '+' | '-' | '*' | '/' | 'div' | '%' | '&' | '|' | '^' | '<<' | '>>';
export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>=' | '<=>';

export type IntervalUnit =
  | 'microsecond'
  | 'second'
  | 'minute'
  | 'hour'
  | 'day'
  | 'week'
  | 'month'
  | 'quarter'
  | 'year'
  | 'second_microsecond'
  | 'minute_microsecond'
  | 'minute_second'
  | 'hour_microsecond'
  | 'hour_second'
  | 'hour_minute'
  | 'day_microsecond'
  | 'day_second'
  | 'day_minute'
  | 'day_hour'
  | 'year_month';

/**
 * Any function: scalar, aggregate, window or stored. Special syntax becomes plain arguments, and a keyword among
 * them becomes a `keyword` node:
 *
 * | Written                                  | name(args)                                              |
 * |------------------------------------------|---------------------------------------------------------|
 * | `COUNT(*)`                               | `count()`                                               |
 * | `CURRENT_DATE`, `CURRENT_USER`, ...      | `current_date()`                                        |
 * | `SUBSTRING(s FROM a FOR b)`              | `substring(s, a, b)`                                    |
 * | `POSITION(a IN s)`                       | `locate(a, s)`                                          |
 * | `TRIM(s)`, `TRIM(LEADING x FROM s)`      | `trim(s)`, `trim(s, x, leading)`; x is ' ' if left out  |
 * | `EXTRACT(DAY FROM d)`                    | `extract(day, d)`                                       |
 * | `TIMESTAMPDIFF(DAY, a, b)`, `GET_FORMAT` | `timestampdiff(day, a, b)`                              |
 * | `CHAR(1, 2 USING c)`                     | `convert` around `char(1, 2)`                           |
 * | `j->'$.a'`, `j->>'$.a'`                  | `json_extract(j, '$.a')`, inside `json_unquote`         |
 * | `a MEMBER OF (j)`                        | `member of(a, j)`                                       |
 * | `a SOUNDS LIKE b`                        | `soundex(a) = soundex(b)`                               |
 * | `a \|\| b` with PIPES_AS_CONCAT          | `concat(a, b)`                                          |
 */
export interface Call {
  readonly kind: 'call';
  /** In lower case. */
  readonly name: string;
  readonly database?: string;
  readonly args: readonly Expression[];
  readonly distinct?: boolean;
  /** These two are GROUP_CONCAT's. */
  readonly orderBy?: readonly OrderTerm[];
  readonly separator?: string;
  readonly over?: WindowSpecification;
}

export type JsonFallback =
  | { readonly kind: 'null' }
  | { readonly kind: 'error' }
  | { readonly kind: 'default'; readonly value: Expression };

export type Expression =
  | Literal
  | ColumnReference
  | UserVariable
  | SystemVariableReference
  | Call
  | CustomExpression
  /** Counted from 0 in each statement. */
  | { readonly kind: 'parameter'; readonly index: number }
  /** `@name := value`. */
  | { readonly kind: 'assign'; readonly name: string; readonly value: Expression }
  /** A unary plus is dropped. */
  | { readonly kind: 'unary'; readonly operator: '-' | '~'; readonly operand: Expression }
  | { readonly kind: 'not'; readonly operand: Expression }
  | {
      readonly kind: 'arithmetic';
      readonly operator: ArithmeticOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | {
      readonly kind: 'comparison';
      readonly operator: ComparisonOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  /** A chain of one operator is flat, with two operands or more. */
  | { readonly kind: 'logical'; readonly operator: 'and' | 'or' | 'xor'; readonly operands: readonly Expression[] }
  /** IS UNKNOWN is IS NULL. */
  | {
      readonly kind: 'is';
      readonly operand: Expression;
      readonly test: 'null' | 'true' | 'false';
      readonly negated: boolean;
    }
  | {
      readonly kind: 'between';
      readonly operand: Expression;
      readonly low: Expression;
      readonly high: Expression;
      readonly negated: boolean;
    }
  | {
      readonly kind: 'in';
      readonly operand: Expression;
      readonly list: readonly Expression[];
      readonly negated: boolean;
    }
  | {
      readonly kind: 'like';
      readonly operand: Expression;
      readonly pattern: Expression;
      readonly escape?: Expression;
      readonly negated: boolean;
    }
  | { readonly kind: 'regexp'; readonly operand: Expression; readonly pattern: Expression; readonly negated: boolean }
  | {
      readonly kind: 'case';
      readonly operand?: Expression;
      readonly branches: readonly CaseBranch[];
      readonly otherwise?: Expression;
    }
  /** Also `CONVERT(x, type)` and `BINARY x`. CHAR and BINARY without a length keep the whole value. */
  | { readonly kind: 'cast'; readonly operand: Expression; readonly type: TypeName }
  /** `CONVERT(x USING charset)`. */
  | { readonly kind: 'convert'; readonly operand: Expression; readonly charset: string }
  | { readonly kind: 'collate'; readonly operand: Expression; readonly collation: string }
  /** Valid only beside `+` or `-`, as a date function's argument, or in a window frame. */
  | { readonly kind: 'interval'; readonly amount: Expression; readonly unit: IntervalUnit }
  /** Only as the argument of a call; in lower case. */
  | { readonly kind: 'keyword'; readonly word: string }
  /** `(a, b)` or `ROW(a, b)`. */
  | { readonly kind: 'row'; readonly items: readonly Expression[] }
  /** `DEFAULT(column)`, or a bare DEFAULT where a column or variable is given its value. */
  | { readonly kind: 'default'; readonly column?: ColumnReference }
  /** `VALUES(column)` in ON DUPLICATE KEY UPDATE. */
  | { readonly kind: 'insertedValue'; readonly column: ColumnReference }
  /** JSON_VALUE, with or without its clauses. */
  | {
      readonly kind: 'jsonValue';
      readonly document: Expression;
      readonly path: Expression;
      readonly returning?: TypeName;
      readonly onEmpty?: JsonFallback;
      readonly onError?: JsonFallback;
    }
  | { readonly kind: 'subquery'; readonly query: Query }
  | { readonly kind: 'exists'; readonly query: Query }
  | { readonly kind: 'inQuery'; readonly operand: Expression; readonly query: Query; readonly negated: boolean }
  /** `x > ALL (query)`. SOME is ANY. */
  | {
      readonly kind: 'quantified';
      readonly operator: ComparisonOperator;
      readonly quantifier: 'any' | 'all';
      readonly operand: Expression;
      readonly query: Query;
    };

export interface CaseBranch {
  readonly condition: Expression;
  readonly result: Expression;
}

export interface OrderTerm {
  readonly expression: Expression;
  readonly descending: boolean;
  /** Read by a dialect's binding rules. */
  readonly nulls?: 'first' | 'last';
}

/** `OVER w` is a specification with only a `base`. */
export interface WindowSpecification {
  readonly base?: string;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly OrderTerm[];
  readonly frame?: WindowFrame;
}

export interface WindowFrame {
  readonly unit: 'rows' | 'range';
  readonly start: FrameBound;
  readonly end: FrameBound;
}

export type FrameBound =
  | { readonly kind: 'unboundedPreceding' | 'currentRow' | 'unboundedFollowing' }
  | { readonly kind: 'preceding' | 'following'; readonly offset: Expression };

export type SelectItem =
  /** `of` is a dialect's: the fields of a value. */
  | { readonly kind: 'star'; readonly database?: string; readonly table?: string; readonly of?: Expression }
  /** `text` is the expression as written, which names a column that has no alias. */
  | { readonly kind: 'expression'; readonly expression: Expression; readonly alias?: string; readonly text: string };

export interface IndexHint {
  readonly action: 'use' | 'force' | 'ignore';
  readonly indexes: readonly string[];
}

export interface NamedTable extends ObjectName {
  readonly kind: 'table';
  readonly alias?: string;
  readonly asOf?: Expression;
  readonly indexHints?: readonly IndexHint[];
}

export type JsonTableColumn =
  | { readonly kind: 'ordinality'; readonly name: string }
  | { readonly kind: 'exists'; readonly name: string; readonly type: TypeName; readonly path: string }
  | {
      readonly kind: 'value';
      readonly name: string;
      readonly type: TypeName;
      readonly path: string;
      readonly onEmpty?: JsonFallback;
      readonly onError?: JsonFallback;
    }
  | { readonly kind: 'nested'; readonly path: string; readonly columns: readonly JsonTableColumn[] };

/** A comma and CROSS JOIN are inner joins. A list of tables nests to the left. */
export interface Join {
  readonly kind: 'join';
  readonly type: 'inner' | 'left' | 'right' | 'full';
  readonly left: TableExpression;
  readonly right: TableExpression;
  readonly on?: Expression;
  readonly using?: readonly string[];
  readonly natural?: boolean;
  readonly straight?: boolean;
}

export type TableExpression =
  | NamedTable
  | Join
  | CustomTable
  | {
      readonly kind: 'derived';
      readonly query: Query;
      readonly alias: string;
      readonly columns?: readonly string[];
      readonly lateral: boolean;
    }
  /** `name` is in lower case. */
  | {
      readonly kind: 'tableFunction';
      readonly name: string;
      readonly args: readonly Expression[];
      readonly alias?: string;
    }
  | {
      readonly kind: 'jsonTable';
      readonly document: Expression;
      readonly path: string;
      readonly columns: readonly JsonTableColumn[];
      readonly alias: string;
    };

export interface CommonTable {
  readonly name: string;
  readonly columns?: readonly string[];
  readonly query: Query;
}

export interface With {
  readonly recursive: boolean;
  readonly tables: readonly CommonTable[];
}

/** Each is an integer, a parameter, or (as a `column`) a stored program's variable. */
export interface Limit {
  readonly count: Expression;
  readonly offset?: Expression;
}

/** What any query may have around its body. */
export interface QueryClauses {
  readonly with?: With;
  readonly orderBy?: readonly OrderTerm[];
  readonly limit?: Limit;
}

/** `TABLE t` is parsed as `SELECT * FROM t`, and `FROM DUAL` as no FROM. */
export interface Select extends QueryClauses {
  readonly kind: 'select';
  readonly distinct: boolean;
  /** Keeps the first row, by ORDER BY, of those that agree on these. */
  readonly distinctOn?: readonly Expression[];
  readonly items: readonly SelectItem[];
  readonly from?: TableExpression;
  readonly where?: Expression;
  readonly groupBy?: readonly Expression[];
  readonly rollup?: boolean;
  readonly having?: Expression;
  readonly windows?: readonly { readonly name: string; readonly specification: WindowSpecification }[];
  readonly calcFoundRows?: boolean;
  readonly straightJoin?: boolean;
}

export interface SetOperation extends QueryClauses {
  readonly kind: 'setOperation';
  readonly operator: 'union' | 'intersect' | 'except';
  readonly all: boolean;
  readonly left: Query;
  readonly right: Query;
}

/** `VALUES ROW(1, 2), ROW(3, 4)`. */
export interface ValuesQuery extends QueryClauses {
  readonly kind: 'values';
  readonly rows: readonly (readonly Expression[])[];
}

/** Only where both sides of the brackets have clauses: `(SELECT ... LIMIT 5) ORDER BY a`. */
export interface NestedQuery extends QueryClauses {
  readonly kind: 'nested';
  readonly query: Query;
}

export type Query = Select | SetOperation | ValuesQuery | NestedQuery | CustomQuery;

// Another dialect's constructs, whose meaning depends on types or columns that only binding reveals.

export interface CustomExpression {
  readonly kind: 'custom';
  readonly name: string;
  /** For those who walk the tree. `bind` binds them itself. */
  readonly operands: readonly Expression[];
  bind(scope: Scope): Scalar;
}

export interface CustomTable {
  readonly kind: 'custom';
  readonly alias: string;
  /** `lateral` sees the tables to the left too. */
  bind(scope: Scope, lateral: Scope): BoundFrom;
}

export interface CustomQuery extends QueryClauses {
  readonly kind: 'custom';
  bind(scope: Scope): BoundQuery;
}
