import { LONGTEXT, type Row, type SqlType, varchar } from '@rowhouse/values';
import { columnsOf, type Facts, type Listing, NAME_COLLATION } from '../information-schema/listing.ts';
import type { ColumnSchema } from '../source/index.ts';

/** What a SHOW statement found, before its LIKE or WHERE. */
export interface Report {
  readonly columns: readonly ColumnSchema[];
  readonly rows: Row[];
  /** The column that LIKE looks at, if not the first. */
  readonly likeColumn?: string;
}

export const NAME = varchar(255, NAME_COLLATION);

export function report(headings: Readonly<Record<string, SqlType>>, rows: Row[]): Report {
  return { columns: Object.entries(headings).map(([name, type]) => ({ name, type, nullable: true })), rows };
}

/** One row of text. */
export function record(fields: Readonly<Record<string, string>>): Report {
  return report(Object.fromEntries(Object.keys(fields).map((name) => [name, LONGTEXT])), [Object.values(fields)]);
}

/** Part of an information_schema table. Each heading is `Heading=COLUMN`, or a heading that differs from its column only in case. */
export function excerpt(listing: Listing, headings: string, rows: Iterable<Facts>): Report {
  const types = new Map(columnsOf(listing).map(({ name, type }) => [name, type]));
  const picks = headings.split(',').map((item) => {
    const [heading, column = heading.toUpperCase().replaceAll(' ', '_')] = item.trim().split('=');
    return { heading, column };
  });
  return {
    columns: picks.map(({ heading, column }) => ({ name: heading, type: types.get(column) ?? NAME, nullable: true })),
    rows: Array.from(rows, (facts) => picks.map(({ column }) => facts[column] ?? null)),
  };
}
