// The objects that MySQL has no place for. Each is stored as the statement that made it.

import type { Database, StatementContext, StoredRoutine } from '@rowhouse/sql';
import { type FoundTable, type IndexSchema, PRIMARY_INDEX } from '@rowhouse/sql';
import { sameName } from '@rowhouse/sql/extension';
import { putRoutine, routinesOf } from '../../routine-store.ts';
import { fail } from '../errors.ts';
import type {
  CreateRoutine,
  CreateTrigger,
  CreateType,
  CreateView,
  Definition,
  Parsed,
  SequenceDefinition,
  Written,
} from '../syntax/ast.ts';
import { parseStatement } from '../syntax/statements.ts';

type AlterTable = Definition & { readonly kind: 'alterTable' };

/** A default or a check is here only if MySQL could not say it. Its signature is its table, as a trigger's is. */
interface Definitions {
  function: CreateRoutine;
  procedure: CreateRoutine;
  trigger: CreateTrigger;
  type: CreateType;
  view: CreateView;
  sequence: SequenceDefinition;
  default: AlterTable;
  check: AlterTable;
  /** Only the name of a primary key. */
  key: never;
}

export type ObjectKind = keyof Definitions;
export type Stored<Kind extends ObjectKind> = StoredRoutine & { readonly kind: Kind };

export const TABLE_PARTS = ['trigger', 'default', 'check', 'key'] as const;

export function currentDatabase(context: StatementContext): Database | undefined {
  return context.database === undefined ? undefined : context.catalog.findDatabase();
}

export function objectsOf<Kind extends ObjectKind>(
  kind: Kind,
  context: StatementContext,
  database = currentDatabase(context),
): Stored<Kind>[] {
  const all = database ? routinesOf(database, context) : [];
  return all.filter((object): object is Stored<Kind> => object.kind === kind && object.dialect === 'postgres');
}

export function objectsNamed<Kind extends ObjectKind>(
  kind: Kind,
  name: string,
  context: StatementContext,
  database?: Database,
): Stored<Kind>[] {
  return objectsOf(kind, context, database).filter((object) => sameName(object.name, name));
}

export function partsOf<Kind extends (typeof TABLE_PARTS)[number]>(
  kind: Kind,
  table: string,
  database: Database,
  context: StatementContext,
): Stored<Kind>[] {
  return objectsOf(kind, context, database).filter((object) => sameName(object.signature, table));
}

const parsed = new WeakMap<StoredRoutine, Parsed>();

function parsedObject<Kind extends ObjectKind>(object: Stored<Kind>): Parsed<Definitions[Kind]> {
  if (!parsed.has(object)) parsed.set(object, parseStatement(object.definition));
  return parsed.get(object) as Parsed<Definitions[Kind]>;
}

export const definitionOf = <Kind extends ObjectKind>(object: Stored<Kind>): Definitions[Kind] =>
  parsedObject(object).node;

/** The expression of a stored default or check. */
export function ruleOf(object: Stored<'default' | 'check'>): Written {
  const [change] = definitionOf(object).changes;
  if (change.is === 'addConstraint' && change.constraint.is === 'check') return change.constraint.condition;
  if (change.is === 'setDefault' && change.value) return change.value;
  return fail('42P17', `the stored ${object.kind} "${object.name}" is not one`);
}

export function storeObject(
  database: Database,
  kind: ObjectKind,
  name: string,
  signature: string,
  definition: string,
): void {
  putRoutine(database, { dialect: 'postgres', kind, name, signature, definition });
}

export function constraintName(
  { database, table }: Pick<FoundTable, 'database' | 'table'>,
  { name }: IndexSchema,
  context: StatementContext,
): string {
  return name === PRIMARY_INDEX
    ? (partsOf('key', table.name, database, context)[0]?.name ?? `${table.name}_pkey`)
    : name;
}
