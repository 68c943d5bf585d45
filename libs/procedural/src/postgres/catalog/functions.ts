// The functions that describe what the catalogs list.
import { sameName } from '@rowhouse/sql/extension';
import { fail } from '../errors.ts';
import { type Builtin, type Call, define, defineLenient, defineSet, stable } from '../functions/define.ts';
import { quoteIdentifier } from '../syntax/names.ts';
import { parserOf } from '../syntax/statements.ts';
import { fullName, type PgType, withModifiers } from '../types/types.ts';
import { relationNamed, typeNamed, typeWithAnyOid } from './oids.ts';
import { userComment } from './portable.ts';
import type { Parameter, Routine } from './routines.ts';
import { counterName } from './sequences.ts';
import { Survey, unlessBroken } from './survey.ts';

const surveyOf = ({ session }: Call): Survey => Survey.of(session.context);
const routineWith = (oid: unknown, call: Call) => surveyOf(call).routines.find((routine) => routine.oid === oid);
const nameOf = (type: PgType): string => type.domain?.name ?? type.name;

function parameterText({ mode, name, type, default: fallback }: Parameter, namesIn: boolean): string {
  const parts = [
    mode === 'column' || (mode === 'in' && !namesIn) ? '' : mode.toUpperCase(),
    name && quoteIdentifier(name),
    nameOf(type),
    fallback && `DEFAULT ${fallback.text}`,
  ];
  return parts.filter(Boolean).join(' ');
}

function resultText({ definition, parameters, returns }: Routine): string | undefined {
  const columns = parameters.filter(({ mode }) => mode === 'column');
  if (columns.length > 0) return `TABLE(${columns.map((column) => parameterText(column, false)).join(', ')})`;
  return definition.type === 'procedure' ? undefined : (definition.returnsSet ? 'SETOF ' : '') + nameOf(returns);
}

function formatType(type: PgType, packed: number | null): string {
  if (packed === null || packed < 0) return nameOf(type);
  const size = packed - 4;
  return fullName(
    withModifiers(
      type,
      type.kind === 'numeric' ? [size >> 16, size & 0xffff] : [type.category === 'S' ? size : packed],
    ),
  );
}

function serialSequence(tableName: string, column: string, survey: Survey): string | undefined {
  const { name } = parserOf(tableName).objectName();
  const table =
    survey.tables.find((each) => sameName(each.name, name)) ?? fail('42P01', `relation "${name}" does not exist`);
  const sequence = `${table.name}_${column}_seq`;
  return counterName(table) === sequence || survey.relations.some((relation) => relation.name === sequence)
    ? `public.${quoteIdentifier(sequence)}`
    : undefined;
}

export const CATALOG_FUNCTIONS: readonly Builtin[] = [
  // There is one schema, and whoever asks is shown as the owner of everything in it.
  define(
    'pg_table_is_visible pg_function_is_visible pg_type_is_visible pg_collation_is_visible',
    ['int8'],
    'bool',
    () => true,
  ),
  define('pg_get_userbyid', ['int8'], 'name', (_, { session }) => session.context.userName),
  define('pg_encoding_to_char', ['int4'], 'name', (encoding) => (encoding === 6 ? 'UTF8' : '')),
  defineLenient('format_type', ['int8', 'int4'], 'text', (oid, modifier, call) => {
    const type = typeWithAnyOid(oid, surveyOf(call));
    return oid === null ? null : type ? formatType(type, modifier) : '???';
  }),
  define('to_regclass', ['text'], 'regclass', (name, call) => relationNamed(name, surveyOf(call))),
  define('to_regtype', ['text'], 'regtype', (name, call) => unlessBroken(() => typeNamed(name, surveyOf(call)))[0]),
  define('pg_get_serial_sequence', ['text', 'text'], 'text', (table, column, call) =>
    serialSequence(table, column, surveyOf(call)),
  ),
  // The catalogs hold expressions as text already.
  define('pg_get_expr', ['text', 'int8', 'bool?'], 'text', (text) => text),
  define('pg_get_viewdef', ['int8', 'bool?'], 'text', (oid, _, call) => surveyOf(call).relation(oid)?.definition),
  define('pg_get_indexdef', ['int8', 'int4?', 'bool?'], 'text', (oid, part, _, call) => {
    const index = surveyOf(call).relation(oid);
    return part ? index?.columns[part - 1]?.name : index?.definition;
  }),
  define(
    'pg_get_constraintdef',
    ['int8', 'bool?'],
    'text',
    (oid, _, call) => surveyOf(call).constraints.find((constraint) => constraint.oid === oid)?.definition,
  ),
  define('pg_get_triggerdef', ['int8', 'bool?'], 'text', (oid, _, call) =>
    surveyOf(call)
      .triggers.find((trigger) => trigger.oid === oid)
      ?.text.replace(/^create\s+(or\s+replace\s+)?trigger/i, 'CREATE TRIGGER'),
  ),
  define('pg_get_functiondef', ['int8'], 'text', (oid, call) => routineWith(oid, call)?.text),
  define(
    'pg_get_function_result',
    ['int8'],
    'text',
    (oid, call) => [routineWith(oid, call)].map((found) => found && resultText(found.routine))[0],
  ),
  define('pg_get_function_arguments pg_get_function_identity_arguments', ['int8'], 'text', (oid, call) => {
    const { parameters, definition } = routineWith(oid, call)?.routine ?? {};
    return parameters
      ?.filter(({ mode }) => mode !== 'column')
      .map((parameter) => parameterText(parameter, definition?.type === 'procedure'))
      .join(', ');
  }),
  define('obj_description', ['int8', 'name?'], 'text', (oid, _, call) => {
    const relation = surveyOf(call).relation(oid);
    return (relation?.kind === 'r' && relation.table?.schema.comment) || null;
  }),
  define(
    'col_description',
    ['int8', 'int4'],
    'text',
    (oid, position, call) => userComment(surveyOf(call).relation(oid)?.columns[position - 1]?.comment) || null,
  ),
  // No table has a size of its own, since versions share their chunks. Nor are there rules, statistics, partitions or publications.
  define('pg_table_size pg_relation_size pg_total_relation_size', ['int8'], 'int8', () => null),
  define('pg_get_ruledef pg_get_statisticsobjdef_columns', ['int8', 'bool?'], 'text', () => null),
  define('pg_relation_is_publishable', ['regclass'], 'bool', () => false),
  defineSet('pg_partition_ancestors', ['any'], { relid: 'regclass' }, () => []),
].map(stable);
