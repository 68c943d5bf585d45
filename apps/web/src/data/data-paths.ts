import type { Routine } from '@/api/generated/schema';
import type { OpenDatabase } from '@/database/database-context';
import { withQuery } from '@/shell/paths';
import { sqlName } from '@/text/quoting';

export const tablePath = (database: OpenDatabase, ref: string, tableName: string): string =>
  withQuery(database.path('data', ref), { tableName });

export const docPath = (database: OpenDatabase, ref: string, docName: string): string =>
  withQuery(database.path('doc', ref), { docName });

export const queryPath = (database: OpenDatabase, ref: string, q: string): string =>
  withQuery(database.path('query', ref), { q });

export const selectAll = (table: string): string => `SELECT * FROM ${sqlName(table)} LIMIT 200`;

export const routineId = ({ dialect, kind, name, signature }: Routine): string =>
  `${dialect} ${kind} ${name} ${signature}`.trim();

export const routinePath = (database: OpenDatabase, ref: string, routine: string): string =>
  withQuery(database.path('data', ref), { routine });
