import { type Expression, indexedExpression } from '@rowhouse/sql';
import { call, indexedText, type Scalar, type Scope } from '@rowhouse/sql/binding';
import { sliceCharacters } from '@rowhouse/values';
import { INDEXED_CHARACTERS, indexedForm, portable } from '../catalog/portable.ts';
import { TYPES } from '../types/types.ts';
import { mapped } from './coercion.ts';
import { environmentAt } from './environment.ts';

/**
 * For `lower(email) = $1` on one table: the same test of the column that an index keeps for that expression, if there is
 * one. The index may hold only the start of a text, so the test goes beside the one that was written.
 */
export function indexedEquality(written: Expression, bound: Scalar, scope: Scope): Scalar | undefined {
  const { tables, fields } = scope.names;
  if (
    written.kind !== 'comparison' ||
    written.operator !== '=' ||
    written.left.kind !== 'call' ||
    bound.kind !== 'call' ||
    bound.name !== '=' ||
    tables.length !== 1
  )
    return undefined;
  const columns = fields.flatMap(({ schema }) => schema ?? []);
  const stored = columns.some(({ ofIndex }) => ofIndex) ? portable(written.left, columns) : undefined;
  const [subject, sought] = bound.args;
  const isText = 'collation' in subject.type;
  const text = stored && indexedText(indexedForm(stored, isText));
  const field = text && fields.find(({ schema }) => schema && indexedExpression(schema) === text);
  if (!field) return undefined;
  const env = environmentAt(scope);
  const start = (value: unknown) =>
    value === null ? null : sliceCharacters(value as string, 0, INDEXED_CHARACTERS).replace(/ +$/, '');
  return call('=', [field.value, isText ? mapped('indexed start', TYPES.text, sought, env, start) : sought], env);
}
