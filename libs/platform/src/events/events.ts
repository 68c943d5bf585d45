import type { Access } from '../access/access.ts';
import type { Queries } from '../store/prisma.ts';

export interface NewEvent {
  /** A subject and what befell it, such as `pull.merged`. */
  readonly kind: `${string}.${string}`;
  readonly actorId: number | null;
  readonly databaseId?: number;
  readonly pullId?: number;
  readonly details?: Readonly<Record<string, string | number | boolean | null | undefined>>;
}

/** Call it in the transaction that makes the change, so that neither exists without the other. */
export async function recordEvent(tx: Queries, { details = {}, ...event }: NewEvent): Promise<void> {
  await tx.event.createMany({ data: { ...event, details: JSON.stringify(details) } });
}

/** For something that a user did to a database, or to one of its pull requests. */
export function recordOn(
  tx: Queries,
  access: Access,
  kind: NewEvent['kind'],
  details?: NewEvent['details'],
  pullId?: number,
): Promise<void> {
  return recordEvent(tx, { kind, actorId: access.actor?.id ?? null, databaseId: access.database.id, pullId, details });
}
