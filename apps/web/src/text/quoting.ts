/** One word for a POSIX shell. Branch names may hold `$`, `;` and quotes, and people paste our commands unread. */
export function shellWord(text: string): string {
  return /^[\w@%+:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

export const sqlName = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

export const sqlString = (text: string): string => `'${text.replaceAll('\\', '\\\\').replaceAll("'", "''")}'`;
