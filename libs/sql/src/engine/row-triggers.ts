import type { Row } from '@rowhouse/values';

export type RowEvent = 'insert' | 'update' | 'delete';

/** A table's triggers for one event. A BEFORE trigger may change `after` in place. */
export interface RowTriggers {
  readonly before?: (before: Row | undefined, after: Row | undefined) => void;
  readonly after?: (before: Row | undefined, after: Row | undefined) => void;
}
