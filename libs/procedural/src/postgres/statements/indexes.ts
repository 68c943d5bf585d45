import type { Expression, IndexPart, Work } from '@rowhouse/sql';
import { sameName } from '@rowhouse/sql/extension';
import type { Environment } from '../binding/environment.ts';
import { INDEXED_CHARACTERS, indexedForm } from '../catalog/portable.ts';
import { fail, refuse } from '../errors.ts';
import type { CreateIndex } from '../syntax/ast.ts';
import { alter, columnOf, makeKeyable } from './alter-table.ts';
import { TableParts } from './table-parts.ts';

export function tableWithIndex(name: string, { context }: Environment): string | undefined {
  const database = context.catalog.database();
  return database
    .tableNames()
    .find((table) =>
      database.table(table)?.schema.indexes.some((index) => !index.implicit && sameName(index.name, name)),
    );
}

export function* createIndex(
  { name: given, table: name, unique, ifNotExists, parts: written, where }: CreateIndex,
  env: Environment,
): Work {
  if (given !== undefined && tableWithIndex(given, env) !== undefined) {
    if (!ifNotExists) fail('42P07', `relation "${given}" already exists`);
    return env.session.notify('notice', `relation "${given}" already exists, skipping`, '42P07');
  }
  // A partial index that refuses nothing is as good whole. A unique one holds NULLs for the rows that it leaves out.
  const keys = written.map(
    (part): Expression => (where && unique ? { kind: 'case', branches: [{ condition: where, result: part }] } : part),
  );
  if (unique)
    yield* makeKeyable(
      name,
      keys.flatMap((key) => (key.kind === 'column' ? key.name : [])),
      env,
    );
  const found = env.context.catalog.table(name);
  const parts = new TableParts(found.table.name, found.database, env, found.table);
  const indexParts = keys.map((key): IndexPart => {
    const { category, name: type, sql } = parts.typeOfExpression(key);
    if (sql.kind === 'json') refuse(`an index on ${type}`, 'Queries give the same results without one.');
    if (key.kind === 'column')
      return {
        column: key.name,
        prefixLength: ['text', 'blob'].includes(columnOf(found, key.name).type.kind) ? INDEXED_CHARACTERS : undefined,
      };
    const stored = parts.stored(key, 'an index on this expression');
    return {
      column: indexedForm(stored, category === 'S'),
    };
  });
  const indexName =
    given ??
    parts.freshName(
      written.map((part) =>
        part.kind === 'column' || part.kind === 'call' ? part.name.replace(/^\W+$/, 'expr') : 'expr',
      ),
      'idx',
    );
  yield* alter(name, env, {
    kind: 'addConstraint',
    constraint: { kind: 'index', type: unique ? 'unique' : 'plain', name: indexName, parts: indexParts },
  });
}

export function* renameIndex(name: string, newName: string, env: Environment): Work {
  const table = tableWithIndex(name, env) ?? fail('42P01', `relation "${name}" does not exist`);
  yield* alter({ name: table }, env, { kind: 'renameIndex', name, newName });
}
