import { type ColumnSchema, computedTable, type StatementContext, type Table } from '@rowhouse/sql';
import { Json, type JsonArray, type Value } from '@rowhouse/values';
import { arrayOf, type BaseKind, TYPES } from '../types/types.ts';
import { Survey } from './survey.ts';

export type Entry = Readonly<Record<string, Value | boolean | JsonArray | undefined>>;

/** A system table. What an entry leaves out is false, 0 for an OID, and otherwise NULL. */
export interface Listing {
  /** Names by type, as in `{ oid: 'oid relowner', name: 'relname' }`. */
  readonly columns: Partial<Record<BaseKind | 'int2[]' | 'int8[]' | 'text[]', string>>;
  readonly entries?: (survey: Survey) => readonly Entry[];
}

export function tableOf(name: string, { columns, entries }: Listing, context: StatementContext): Table {
  const described = Object.entries(columns).flatMap(([kind, names]) => {
    const element = TYPES[kind.replace('[]', '') as BaseKind];
    const type = kind.endsWith('[]') ? arrayOf(element) : element;
    const absent = kind === 'oid' || kind === 'bool' ? 0 : null;
    return names
      .split(/\s+/)
      .map((name) => ({ absent, schema: { name, type: type.sql, nullable: true } satisfies ColumnSchema }));
  });
  const cellOf = (given: Entry[string], absent: Value): Value =>
    Array.isArray(given) ? Json.of(given) : typeof given === 'boolean' ? Number(given) : ((given as Value) ?? absent);
  const rows = () =>
    (entries?.(Survey.of(context)) ?? []).map((entry) =>
      described.map(({ schema, absent }) => cellOf(entry[schema.name], absent)),
    );
  return computedTable(
    name,
    described.map(({ schema }) => schema),
    rows,
  );
}
