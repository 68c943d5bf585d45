// Turns columns and constraints into the engine's, and sets aside what only this dialect can keep.
import {
  type ColumnDefinition,
  type ColumnSchema,
  type ConstraintDefinition,
  type Database,
  descendantsOf,
  type Expression,
  primaryKeyOf,
  type Table,
} from '@rowhouse/sql';
import { compileExpression, sameName } from '@rowhouse/sql/extension';
import type { SqlType } from '@rowhouse/values';
import type { Environment } from '../binding/environment.ts';
import { partsOf, storeObject } from '../catalog/objects.ts';
import { ALWAYS_IDENTITY, keyable, portable, portableDefault, typeNameOf } from '../catalog/portable.ts';
import { limitsOf, sequenceText } from '../catalog/sequences.ts';
import { findDomain, resolveTypeName } from '../catalog/user-types.ts';
import { fail, refuse } from '../errors.ts';
import { type ColumnSyntax, type ConstraintSyntax, own, type Written } from '../syntax/ast.ts';
import { quoteIdentifier, quoteLiteral } from '../syntax/names.ts';
import { parserOf } from '../syntax/statements.ts';
import { type PgType, typeOf } from '../types/types.ts';

const SERIALS = new Map([
  ['serial', 'int4'],
  ['bigserial', 'int8'],
  ['smallserial', 'int2'],
]);

/** The text with one name in place of another, wherever that is a name and not a function's. */
export function withNameReplaced(text: string, name: string, replacement: string): string {
  let result = '';
  let copied = 0;
  for (const parser = parserOf(text); parser.token.type !== 'end'; ) {
    const { type, value, start, end } = parser.take();
    if ((type !== 'word' && type !== 'quoted') || value !== name || parser.at('(')) continue;
    result += text.slice(copied, start) + quoteIdentifier(replacement);
    copied = end;
  }
  return result + text.slice(copied);
}

const writtenAs = (text: string): Written => ({ text, expression: parserOf(text).expression() });
export const columnsRead = (expression: Expression): string[] => [
  ...new Set(descendantsOf(expression).flatMap((node) => (node.kind === 'column' ? [node.name] : []))),
];

export function storableType(type: PgType, column: string): SqlType {
  if (type.category === 'P' || type.kind === 'unknown' || (type.kind === 'record' && !type.fields))
    fail('42P16', `column "${column}" has pseudo-type ${type.name}`);
  if (type.kind === 'enum' && type.members.length === 0) refuse('a column of an enum without values');
  return type.sql;
}

/** One table, while a statement adds to it. */
export class TableParts {
  readonly definitions: ColumnDefinition[] = [];
  readonly constraints: ConstraintDefinition[] = [];
  /** Where the counter starts. */
  start: bigint | undefined;
  /** Defaults and checks that MySQL cannot say. */
  readonly ownDefaults: Map<string, Written> = new Map();
  readonly ownChecks: Map<string, Written> = new Map();
  readonly #name: string;
  readonly #database: Database;
  readonly #env: Environment;
  readonly #existing: Table | undefined;
  readonly #columns: ColumnSchema[];
  readonly #names: Set<string>;
  readonly #sequences = new Map<string, string>();
  /** The engine's primary key has no name of its own. */
  #keyName: string | undefined;

  constructor(name: string, database: Database, env: Environment, existing?: Table) {
    this.#name = name;
    this.#database = database;
    this.#env = env;
    this.#existing = existing;
    this.#columns = [...(existing?.schema.columns ?? [])];
    const { indexes = [], checks = [] } = existing?.schema ?? {};
    this.#names = new Set(
      [
        ...indexes,
        ...checks,
        ...(database.foreignKeys?.() ?? []),
        ...partsOf('check', name, database, env.context),
      ].map((part) => part.name),
    );
  }

  /** As PostgreSQL names a constraint or an index. */
  freshName(columns: readonly string[], suffix: string): string {
    const base = [this.#name, ...columns].join('_').slice(0, 60 - suffix.length);
    for (let count = 0; ; count++) {
      const name = `${base}_${suffix}${count || ''}`;
      if (this.#names.size < this.#names.add(name).size) return name;
    }
  }

  /** A foreign key's columns must be held as their parent's are, though they keep their own types here. */
  heldLikeParent(
    name: string,
    sql: SqlType,
    constraints: readonly ConstraintSyntax[],
    siblings: readonly ColumnSyntax[],
  ): SqlType {
    const key = constraints.find((found) => found.is === 'foreign' && found.columns.includes(name));
    if (
      key?.is !== 'foreign' ||
      sql.kind !== 'integer' ||
      (sameName(key.parent.name, this.#name) && siblings.length > 0 && !this.#existing)
    )
      return sql;
    const { columns } = this.#env.context.catalog.table(key.parent).table.schema;
    const parentName = this.#parentColumns(key, constraints)[key.columns.indexOf(name)] ?? '';
    const parent = columns.find((column) => sameName(column.name, parentName))?.type;
    return parent?.kind === 'integer' && parent.bits !== sql.bits
      ? { ...parent, declared: `postgres ${typeOf(sql).kind}` }
      : sql;
  }

  #counted(column: ColumnSyntax, sql: SqlType): Pick<ColumnDefinition, 'autoIncrement'> & { default?: Written } {
    if (sql.kind !== 'integer' || sql.boolean)
      fail('22023', 'identity column type must be smallint, integer, or bigint');
    const limits = limitsOf(column.identity?.options ?? {});
    if (
      limits.increment === 1n &&
      limits.start >= 1n &&
      !limits.cycles &&
      !this.#columns.some(({ autoIncrement }) => autoIncrement)
    ) {
      this.start = limits.start > 1n ? limits.start : undefined;
      return { autoIncrement: true };
    }
    const sequence = `${this.#name}_${column.name}_seq`;
    this.#sequences.set(sequence, sequenceText(sequence, limits));
    return { default: writtenAs(`nextval(${quoteLiteral(quoteIdentifier(sequence))})`) };
  }

  /** Adds the columns, then the constraints. */
  add(columns: readonly ColumnSyntax[], given: readonly ConstraintSyntax[], types?: readonly PgType[]): void {
    const constraints = [...given];
    const keyed = given.flatMap((found) => (found.is === 'check' ? [] : found.columns));
    const generated: [number, Written][] = [];
    for (const [at, column] of columns.entries()) {
      const { name } = column;
      const serial = column.type.array ? undefined : SERIALS.get(column.type.name);
      const domain = types ? undefined : findDomain(column.type, this.#env);
      const plain = storableType(
        types?.[at] ?? resolveTypeName(serial ? { name: serial } : column.type, this.#env),
        name,
      );
      let sql = this.heldLikeParent(name, keyed.includes(name) ? keyable(plain) : plain, given, columns);
      const counted = serial || column.identity ? this.#counted(column, sql) : undefined;
      if (column.identity?.always) sql = { ...sql, declared: ALWAYS_IDENTITY };
      const fallback = counted ? counted.default : (column.default ?? domain?.base.default);
      const portableValue = fallback && portableDefault(fallback.expression, name, sql, this.#env);
      if (fallback && !portableValue) this.ownDefaults.set(name, fallback);
      const nullable = column.notNull || counted || domain?.base.notNull ? false : undefined;
      const position = this.definitions.push({
        name,
        type: typeNameOf(sql),
        nullable,
        default: portableValue,
        autoIncrement: counted?.autoIncrement,
      });
      this.#columns.push({ name, type: sql, nullable: nullable ?? true, autoIncrement: counted?.autoIncrement });
      if (column.generated) generated.push([position - 1, column.generated]);
      for (const check of domain?.checks ?? [])
        constraints.push({ is: 'check', condition: writtenAs(withNameReplaced(check.condition.text, 'value', name)) });
      // The engine finds a counter's greatest value through an index.
      if (counted?.autoIncrement && !given.some((found) => found.is === 'key' && found.columns.includes(name))) {
        this.constraints.push({
          kind: 'index',
          type: 'plain',
          name: this.freshName([name], 'idx'),
          parts: [{ column: name }],
        });
      }
    }
    for (const [position, { expression, text }] of generated) {
      this.definitions[position] = {
        ...this.definitions[position],
        generated: { expression: this.stored(expression, `the generated column ${text}`), stored: true },
      };
    }
    for (const constraint of constraints) this.#addConstraint(constraint, constraints);
  }

  /** Checks an expression over the table's row, and gives its type. */
  typeOfExpression(expression: Expression): PgType {
    if (descendantsOf(expression).some((node) => 'query' in node))
      fail('0A000', 'cannot use a subquery in a constraint, an index or a generated column');
    return typeOf(
      compileExpression(
        expression,
        this.#columns.map((schema) => ({ schema, table: this.#name })),
        this.#env,
      ).type,
    );
  }

  /** For what cannot do without MySQL's form. */
  stored(expression: Expression, subject: string): Expression {
    this.typeOfExpression(expression);
    return (
      portable(expression, this.#columns) ??
      refuse(subject, 'MySQL and Dolt must compute it too. Use arithmetic, CASE, COALESCE, ||, ->>, lower or upper.')
    );
  }

  #parentColumns(key: ConstraintSyntax & { is: 'foreign' }, siblings: readonly ConstraintSyntax[]): readonly string[] {
    if (key.parentColumns) return key.parentColumns;
    const own = sameName(key.parent.name, this.#name)
      ? siblings.find((found) => found.is === 'key' && found.primary)
      : undefined;
    if (own?.is === 'key') return own.columns;
    const { schema } = this.#env.context.catalog.table(key.parent).table;
    return (
      primaryKeyOf(schema)?.columns.map((at) => schema.columns[at].name) ??
      fail('42704', `there is no primary key for referenced table "${key.parent.name}"`)
    );
  }

  #addConstraint(constraint: ConstraintSyntax, siblings: readonly ConstraintSyntax[]): void {
    if (constraint.name !== undefined && this.#names.size === this.#names.add(constraint.name).size) {
      fail('42710', `constraint "${constraint.name}" for relation "${this.#name}" already exists`);
    }
    if (constraint.is === 'key') {
      const { primary, columns } = constraint;
      const name = primary ? undefined : (constraint.name ?? this.freshName(columns, 'key'));
      if (primary && constraint.name !== `${this.#name}_pkey`) this.#keyName = constraint.name;
      this.constraints.push({
        kind: 'index',
        type: primary ? 'primary' : 'unique',
        name,
        parts: columns.map((column) => ({ column })),
      });
    } else if (constraint.is === 'foreign') {
      const { columns, parent, onDelete, onUpdate } = constraint;
      const name = constraint.name ?? this.freshName(columns, 'fkey');
      this.constraints.push({
        kind: 'foreignKey',
        name,
        columns,
        parent,
        parentColumns: this.#parentColumns(constraint, siblings),
        onDelete,
        onUpdate,
      });
    } else {
      const { expression } = constraint.condition;
      this.typeOfExpression(own({ is: 'condition', clause: 'CHECK' }, expression));
      const read = columnsRead(expression);
      const name = constraint.name ?? this.freshName(read.length === 1 ? read : [], 'check');
      const stored = portable(expression, this.#columns);
      if (stored) this.constraints.push({ kind: 'check', name, expression: stored, enforced: true });
      else this.ownChecks.set(name, constraint.condition);
    }
  }

  /** Call once the engine has made its part. */
  storeOwnParts(temporary: boolean): void {
    if (temporary && this.ownChecks.size + this.ownDefaults.size > 0)
      refuse("a temporary table's default or check that MySQL has no form for");
    const table = quoteIdentifier(this.#name);
    if (this.#keyName !== undefined && !temporary)
      storeObject(
        this.#database,
        'key',
        this.#keyName,
        this.#name,
        `CONSTRAINT ${quoteIdentifier(this.#keyName)} PRIMARY KEY`,
      );
    for (const [name, definition] of this.#sequences) storeObject(this.#database, 'sequence', name, '', definition);
    for (const [name, { text }] of this.ownDefaults)
      storeObject(
        this.#database,
        'default',
        name,
        this.#name,
        `ALTER TABLE ${table} ALTER ${quoteIdentifier(name)} SET DEFAULT ${text}`,
      );
    for (const [name, { text }] of this.ownChecks)
      storeObject(
        this.#database,
        'check',
        name,
        this.#name,
        `ALTER TABLE ${table} ADD CONSTRAINT ${quoteIdentifier(name)} CHECK (${text})`,
      );
  }
}
