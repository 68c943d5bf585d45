import type { Dialect } from '../api/generated/schema';

export const DIALECT_LABELS: Readonly<Record<Dialect, string>> = {
  mysql: 'MySQL',
  postgres: 'PostgreSQL',
  tsql: 'T-SQL',
};

export const dialectNamed = (name: string | null | undefined): Dialect | undefined =>
  (Object.keys(DIALECT_LABELS) as Dialect[]).find((dialect) => dialect === name?.toLowerCase());

/** A query that is stored alone names its dialect in its first line. */
export const dialectOfText = (sql: string): Dialect | undefined =>
  dialectNamed(/^\s*--[ \t]*dialect:[ \t]*(\w+)/i.exec(sql)?.[1]);

export const withDialectLine = (sql: string, dialect: Dialect): string =>
  dialect === 'mysql' || dialectOfText(sql) ? sql : `-- dialect: ${dialect}\n${sql}`;
