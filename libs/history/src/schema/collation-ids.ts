import { collationById, DEFAULT_COLLATION, findCollation } from '@rowhouse/values';
import { HistoryError } from '../errors.ts';

const UNKNOWN = /^collation_(\d+)$/;

/** An id that we do not know gets a name that leads back to it, so that its table can be stored again. */
export function collationNameOf(id: number): string {
  return id === 0 ? DEFAULT_COLLATION : (collationById(id)?.name ?? `collation_${id}`);
}

export function collationIdOf(name: string): number {
  const id = findCollation(name)?.id ?? Number(UNKNOWN.exec(name)?.[1]);
  if (id) return id;
  throw new HistoryError('unsupported', `Collation ${name} is not supported. Use one that SHOW COLLATION lists.`);
}
