const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

/** These name nothing unless they are quoted. */
export const RESERVED =
  words(`all analyse analyze and any array as asc asymmetric authorization binary both case cast check collate
  collation column concurrently constraint create cross current_catalog current_date current_role current_schema current_time
  current_timestamp current_user default deferrable desc distinct do else end except false fetch for foreign freeze from full
  grant group having ilike in initially inner intersect into is isnull join lateral leading left like limit localtime
  localtimestamp natural not notnull null offset on only or order outer overlaps placing primary references returning right
  select session_user similar some symmetric table tablesample then to trailing true union unique user using variadic verbose
  when where window with`);

/** These can name a column, but are quoted when printed. */
const HALF_RESERVED =
  words(`between bigint bit boolean char character coalesce dec decimal exists extract float greatest grouping
  inout int integer interval least national nchar none nullif numeric out overlay position precision real row setof smallint
  substring time timestamp treat trim values varchar`);

export function quoteIdentifier(name: string): string {
  const isPlain = /^[a-z_][a-z\d_]*$/.test(name) && !RESERVED.has(name) && !HALF_RESERVED.has(name);
  return isPlain ? name : `"${name.replaceAll('"', '""')}"`;
}

export function quoteLiteral(text: string): string {
  return `${text.includes('\\') ? 'E' : ''}'${text.replace(/['\\]/g, '$&$&')}'`;
}
