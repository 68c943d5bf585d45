import type { SqlType } from '@rowhouse/values';

// Dolt's format has no place for another dialect's type, so it ends the column's comment. Dumps and merges carry it.
const MARK = / ?\[((?:postgres|tsql) .+|zerofill \d{1,3})\]$/;

/** The comment to store for a column of this type. */
export function commentWithDeclaredType(comment: string | undefined, { declared }: SqlType): string | undefined {
  if (declared === undefined) return comment;
  return `${comment?.replace(MARK, '') ?? ''} [${declared}]`.trimStart();
}

/** A stored column's type, with what its comment declares. */
export function typeWithDeclared(type: SqlType, comment: string | undefined): SqlType {
  const declared = comment && MARK.exec(comment)?.[1];
  return declared ? { ...type, declared } : type;
}
