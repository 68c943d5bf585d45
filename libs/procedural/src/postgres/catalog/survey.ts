// The current database, described as PostgreSQL's catalogs would describe it.

import {
  type ColumnSchema,
  type Database,
  type ForeignKeySchema,
  type IndexSchema,
  PRIMARY_INDEX,
  ROUTINES_TABLE,
  SqlError,
  type StatementContext,
  type Table,
} from '@rowhouse/sql';
import { compileQuery } from '@rowhouse/sql/binding';
import { sameName } from '@rowhouse/sql/extension';
import type { Environment, Runtime } from '../binding/environment.ts';
import { PostgresSession } from '../session.ts';
import { type CreateTrigger, selectOf } from '../syntax/ast.ts';
import { quoteIdentifier, quoteLiteral } from '../syntax/names.ts';
import { oidOf, type PgType, typeOf } from '../types/types.ts';
import { constraintName, currentDatabase, definitionOf, objectsOf, partsOf, ruleOf, type Stored } from './objects.ts';
import { ALWAYS_IDENTITY, nativeDefault } from './portable.ts';
import { type Routine, resolveRoutine } from './routines.ts';
import { counterName, type Limits, limitsOf, SEQUENCES_TABLE } from './sequences.ts';
import { userType } from './user-types.ts';

export interface Relation {
  readonly oid: number;
  readonly name: string;
  /** A table, a view, an index or a sequence. */
  readonly kind: 'r' | 'v' | 'i' | 'S';
  readonly columns: readonly ColumnSchema[];
  /** Its own, or an index's. */
  readonly table?: Table;
  readonly index?: IndexSchema;
  readonly limits?: Limits;
  readonly definition?: string;
}

export interface Constraint {
  readonly oid: number;
  readonly name: string;
  readonly kind: 'p' | 'u' | 'f' | 'c';
  readonly table: Table;
  readonly columns: readonly string[];
  readonly key?: ForeignKeySchema;
  readonly definition: string;
}

export const relationOid = (name: string): number => oidOf(`relation ${name}`);
const nameList = (names: readonly string[]): string => names.map(quoteIdentifier).join(', ');

/** For showing only: a stored expression keeps MySQL's functions. */
function shownExpression(text: string): string {
  return text.replace(/'(?:[^'\\]|\\.|'')*'|`((?:[^`]|``)*)`/gs, (whole, name) =>
    name === undefined ? whole : quoteIdentifier(name.replaceAll('``', '`')),
  );
}

function indexRelation(table: Table, index: IndexSchema, name: string): Relation {
  const columns = index.columns.map((at) => table.schema.columns[at]);
  const parts = columns.map(({ name, ofIndex, generated }) =>
    ofIndex ? shownExpression(generated?.expression ?? '') : quoteIdentifier(name),
  );
  const definition = `CREATE ${index.unique ? 'UNIQUE ' : ''}INDEX ${quoteIdentifier(name)} ON public.${quoteIdentifier(table.name)} USING btree (${parts.join(', ')})`;
  return { oid: relationOid(name), name, kind: 'i', columns, table, index, definition };
}

function foreignKeyText({ columns, parentTable, parentColumns, onUpdate, onDelete }: ForeignKeySchema): string {
  const action = (event: string, taken: string | undefined): string =>
    taken && taken !== 'no action' ? ` ON ${event} ${taken.toUpperCase()}` : '';
  return `FOREIGN KEY (${nameList(columns)}) REFERENCES ${quoteIdentifier(parentTable)}(${nameList(parentColumns)})${action('UPDATE', onUpdate)}${action('DELETE', onDelete)}`;
}

/** What cannot be looked up any more, such as a view whose table is gone, must not hide the rest. */
export function unlessBroken<Item>(read: () => Item): Item[] {
  try {
    return [read()];
  } catch (error) {
    if (error instanceof SqlError) return [];
    throw error;
  }
}

const surveys = new WeakMap<StatementContext, { readonly statement: number; readonly survey: Survey }>();

/** It holds only what the user may see, and lasts for one statement. */
export class Survey {
  readonly env: Environment;
  readonly database: Database | undefined;
  readonly tables: readonly Table[];
  #relations: readonly Relation[] | undefined;

  private constructor(env: Environment) {
    const database = currentDatabase(env.context);
    this.env = env;
    this.database = database;
    this.tables =
      database
        ?.tableNames()
        .filter((name) => this.#sees(name) && name !== ROUTINES_TABLE && name !== SEQUENCES_TABLE)
        .flatMap((name) => database.table(name) ?? []) ?? [];
  }

  static of(context: StatementContext): Survey {
    const known = surveys.get(context);
    if (known?.statement === context.statementsStarted) return known.survey;
    const survey = new Survey((PostgresSession.of(context).runtime as Runtime).environment(context));
    surveys.set(context, { statement: context.statementsStarted, survey });
    return survey;
  }

  #sees(name: string): boolean {
    return this.env.context.access?.sees(this.database?.name ?? '', name) ?? true;
  }

  #nameOf(table: Table, index: IndexSchema): string {
    return constraintName({ database: this.database as Database, table }, index, this.env.context);
  }

  #view(name: string, definition: string): Relation {
    const columns = unlessBroken(
      () => compileQuery(selectOf([{ kind: 'star' }], { kind: 'table', name }), this.env).columns,
    ).flat();
    return {
      oid: relationOid(name),
      name,
      kind: 'v',
      columns: columns.map((column) => ({ ...column, nullable: true })),
      definition,
    };
  }

  get relations(): readonly Relation[] {
    const { context } = this.env;
    const sequence = (name: string, limits: Limits): Relation => ({
      oid: relationOid(name),
      name,
      kind: 'S',
      columns: [],
      limits,
    });
    this.#relations ??= [
      ...this.tables.flatMap((table): Relation[] => [
        {
          oid: relationOid(table.name),
          name: table.name,
          kind: 'r',
          columns: table.schema.columns.filter(({ hidden }) => !hidden),
          table,
        },
        ...table.schema.indexes
          .filter(({ implicit }) => !implicit)
          .map((index) => indexRelation(table, index, this.#nameOf(table, index))),
        ...table.schema.columns
          .filter(({ autoIncrement }) => autoIncrement)
          .map(({ type }) => sequence(counterName(table) as string, limitsOf({ type: { name: typeOf(type).kind } }))),
      ]),
      ...objectsOf('view', context)
        .filter(({ name }) => this.#sees(name))
        .map((view) => this.#view(view.name, ` ${definitionOf(view).queryText};`)),
      ...(this.database?.objects?.('view') ?? [])
        .filter(({ name }) => this.#sees(name))
        .map(({ name, definition }) => this.#view(name, definition)),
      ...objectsOf('sequence', context).map((object) => sequence(object.name, limitsOf(definitionOf(object).options))),
    ];
    return this.#relations;
  }

  relation(oid: unknown): Relation | undefined {
    return this.relations.find((relation) => relation.oid === oid);
  }

  get constraints(): Constraint[] {
    return this.tables.flatMap((table) => {
      const constraint = (
        name: string,
        kind: Constraint['kind'],
        columns: readonly string[],
        definition: string,
        key?: ForeignKeySchema,
      ): Constraint => ({
        oid: oidOf(`constraint ${table.name} ${name}`),
        name,
        kind,
        table,
        columns,
        definition,
        key,
      });
      const keys = table.schema.indexes.filter(
        ({ unique, columns }) => unique && columns.every((at) => !table.schema.columns[at].ofIndex),
      );
      return [
        ...keys.map((index) => {
          const [columns, primary] = [
            index.columns.map((at) => table.schema.columns[at].name),
            index.name === PRIMARY_INDEX,
          ];
          return constraint(
            this.#nameOf(table, index),
            primary ? 'p' : 'u',
            columns,
            `${primary ? 'PRIMARY KEY' : 'UNIQUE'} (${nameList(columns)})`,
          );
        }),
        ...(this.database?.foreignKeys?.() ?? [])
          .filter((key) => sameName(key.table, table.name))
          .map((key) => constraint(key.name, 'f', key.columns, foreignKeyText(key), key)),
        ...table.schema.checks.map(({ name, expression }) =>
          constraint(
            name,
            'c',
            [],
            `CHECK ${shownExpression(expression.startsWith('(') ? expression : `(${expression})`)}`,
          ),
        ),
        ...this.partsOf('check', table).map((check) =>
          constraint(check.name, 'c', [], `CHECK (${ruleOf(check).text})`),
        ),
      ];
    });
  }

  partsOf<Kind extends 'check' | 'default' | 'trigger'>(kind: Kind, table: Table): Stored<Kind>[] {
    return this.database ? partsOf(kind, table.name, this.database, this.env.context) : [];
  }

  get triggers(): {
    readonly oid: number;
    readonly table: Table;
    readonly trigger: CreateTrigger;
    readonly text: string;
  }[] {
    return this.tables.flatMap((table) =>
      this.partsOf('trigger', table).map((object) => ({
        oid: oidOf(`trigger ${table.name} ${object.name}`),
        table,
        trigger: definitionOf(object),
        text: object.definition,
      })),
    );
  }

  get routines(): { readonly oid: number; readonly routine: Routine; readonly text: string }[] {
    const objects = (['function', 'procedure'] as const).flatMap((kind) => objectsOf(kind, this.env.context));
    return objects.flatMap((object) =>
      unlessBroken(() => ({
        oid: oidOf(`routine ${object.name}(${object.signature})`),
        routine: resolveRoutine(definitionOf(object), this.env),
        text: object.definition,
      })),
    );
  }

  get types(): PgType[] {
    return objectsOf('type', this.env.context).flatMap((object) =>
      unlessBroken(() => userType(definitionOf(object), this.env)),
    );
  }

  defaultOf({ table, kind }: Relation, column: ColumnSchema): string | undefined {
    if (!table || kind !== 'r') return undefined;
    if (column.generated) return shownExpression(column.generated.expression.slice(1, -1));
    if (column.autoIncrement)
      return column.type.declared === ALWAYS_IDENTITY
        ? undefined
        : `nextval(${quoteLiteral(counterName(table) as string)}::regclass)`;
    const own = this.partsOf('default', table).find(({ name }) => sameName(name, column.name));
    const native = nativeDefault(column);
    if (own || native) return own ? ruleOf(own).text : native === 'current_date' ? 'CURRENT_DATE' : `${native}()`;
    if (column.default === undefined || column.default === 'NULL') return undefined;
    const text = shownExpression(column.default.replace(/^\((.*)\)$/s, '$1'));
    const type = typeOf(column.type);
    if (type.kind === 'bool') return String(text !== '0');
    return !text.startsWith("'")
      ? text
      : type.category === 'N'
        ? text.slice(1, -1)
        : `${type.kind === 'array' ? text.replaceAll('[', '{').replaceAll(']', '}') : text}::${type.name}`;
  }
}
