import type { TableDiff } from '@/api/generated/schema';

/** The tables whose rows are CREATE statements: what to call each, and the column that holds them. */
const DEFINITION_TABLES = [
  { table: 'dolt_schemas', title: 'Views and routines', column: 'fragment' },
  { table: 'dolt_procedures', title: 'Procedures', column: 'create_stmt' },
  { table: 'rowhouse_routines', title: 'Routines', column: 'definition' },
] as const;

export const definitionsIn = ({ table, columns }: TableDiff): (typeof DEFINITION_TABLES)[number] | undefined =>
  DEFINITION_TABLES.find((each) => each.table === table && columns.some(({ name }) => name === each.column));

export const titleOf = (table: TableDiff): string => definitionsIn(table)?.title ?? table.table;
