import { columnPosition, type TableSchema } from '@rowhouse/sql';
import { compileQuery } from '@rowhouse/sql/binding';
import { compileExpression } from '@rowhouse/sql/extension';
import type { Value } from '@rowhouse/values';
import type { Environment } from '../binding/environment.ts';
import { fail, refuse } from '../errors.ts';
import { type CreateType, own, selectOf, type TypeSyntax } from '../syntax/ast.ts';
import {
  arrayOf,
  enumOf,
  fieldsOfRow,
  isBaseKind,
  type PgType,
  type RecordType,
  recordOf,
  TYPES,
  typeOf,
  withModifiers,
} from '../types/types.ts';
import { currentDatabase, definitionOf, objectsNamed } from './objects.ts';

const UNSUPPORTED =
  /^(timetz|regproc|regprocedure|money|inet|cidr|macaddr8?|bit|varbit|xml|point|line|lseg|box|path|polygon|circle|tsvector|tsquery|jsonpath|hstore|citext|vector|\w+range|any\w+|event_trigger)$/;
const MODIFIED_KINDS = ['numeric', 'varchar', 'bpchar', 'time', 'timestamp', 'timestamptz', 'interval'];

export function rowTypeOf(name: string, { columns }: TableSchema): RecordType {
  return recordOf(fieldsOfRow(columns.filter(({ hidden }) => !hidden)), name);
}

export function findDomain(
  { name, array }: TypeSyntax,
  env: Environment,
): (CreateType['shape'] & { is: 'domain' }) | undefined {
  const shape =
    array || isBaseKind(name) ? undefined : objectsNamed('type', name, env.context).map(definitionOf)[0]?.shape;
  return shape?.is === 'domain' ? shape : undefined;
}

function domainOf(
  name: string,
  { base, checks }: CreateType['shape'] & { is: 'domain' },
  env: Environment,
  within: readonly string[],
): PgType {
  const type = resolveTypeName(base.type, env, within);
  const row = [{ schema: { name: 'value', type: type.sql, nullable: true } }];
  const tests = checks.map((check) => ({
    constraint: check.name ?? `${name}_check`,
    holds: compileExpression(
      own({ is: 'condition', clause: 'CHECK' }, check.condition.expression),
      row,
      env.runtime.environment(env.context),
    ).evaluate,
  }));
  const check = (value: Value): void => {
    type.domain?.check(value);
    if (value === null && base.notNull) fail('23502', `domain ${name} does not allow null values`, { dataType: name });
    for (const { constraint, holds } of tests) {
      if (holds([value]) === 0)
        fail('23514', `value for domain ${name} violates check constraint "${constraint}"`, {
          dataType: name,
          constraint,
        });
    }
  };
  return { ...type, domain: { name, check } };
}

export function userType({ name, shape }: CreateType, env: Environment, within: readonly string[] = []): PgType {
  if (within.includes(name)) fail('42P16', `type ${name} cannot be made a member of itself`);
  if (shape.is === 'enum') return enumOf(name, shape.members);
  if (shape.is === 'domain') return domainOf(name, shape, env, [...within, name]);
  return recordOf(
    shape.fields.map((field) => ({ name: field.name, type: resolveTypeName(field.type, env, [...within, name]) })),
    name,
  );
}

/** Of a table or a view. */
function findRowType(name: string, env: Environment): RecordType | undefined {
  const { context } = env;
  if (!currentDatabase(context)) return undefined;
  const found = context.catalog.findTable({ name });
  if (found) return rowTypeOf(found.table.name, found.table.schema);
  if (objectsNamed('view', name, context).length === 0 && !context.catalog.findObject('view', { name }))
    return undefined;
  return recordOf(
    fieldsOfRow(
      compileQuery(selectOf([{ kind: 'star' }], { kind: 'table', name }), env.runtime.environment(context)).columns,
    ),
    name,
  );
}

function copiedType(parts: readonly string[], env: Environment): PgType {
  const [name, owner] = parts.toReversed();
  if (owner === undefined) return env.variables?.typeOf(name) ?? fail('42704', `variable "${name}" does not exist`);
  const table = env.variables?.typeOf(owner) ? undefined : env.context.catalog.findTable({ name: owner })?.table;
  const column = table?.schema.columns[columnPosition(table.schema, name)];
  if (column) return typeOf(column.type);
  const row =
    env.variables?.typeOf(owner) ?? findRowType(owner, env) ?? fail('42P01', `relation "${owner}" does not exist`);
  const field = row.kind === 'record' ? row.fields?.find((field) => field.name === name) : undefined;
  return field?.type ?? fail('42703', `column "${name}" of relation "${owner}" does not exist`);
}

function elementType({ name, modifiers, copies }: TypeSyntax, env: Environment, within: readonly string[]): PgType {
  if (copies) return copiedType(copies, env);
  if (modifiers && !(MODIFIED_KINDS.includes(name) && modifiers.length <= (name === 'numeric' ? 2 : 1)))
    fail('42601', `type modifier is not allowed for type "${name}"`);
  if (
    modifiers?.some(
      (size, at) =>
        size < (at === 0 && TYPES[name as 'text'].category !== 'D' && name !== 'interval' ? 1 : 0) ||
        size > (name === 'numeric' ? 1000 : 10_485_760),
    )
  ) {
    fail('22023', `invalid length or precision for type ${name}`);
  }
  if (isBaseKind(name)) return withModifiers(TYPES[name], name === 'interval' ? undefined : modifiers);
  if (name === 'record') return recordOf(undefined);
  const [stored] = objectsNamed('type', name, env.context);
  const found = stored ? userType(definitionOf(stored), env, within) : findRowType(name, env);
  return (
    found ?? (UNSUPPORTED.test(name) ? refuse(`the type ${name}`) : fail('42704', `type "${name}" does not exist`))
  );
}

/** `within` names the types whose definitions led here. */
export function resolveTypeName(syntax: TypeSyntax, env: Environment, within: readonly string[] = []): PgType {
  const type = elementType(syntax, env, within);
  return syntax.array ? arrayOf(type) : type;
}
