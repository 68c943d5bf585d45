import type { Row } from '@rowhouse/values';
import type { Pausing } from '../source/index.ts';

export type RowEvent = 'insert' | 'update' | 'delete';

/** A table's triggers for one event. A BEFORE trigger may change `after` in place. */
export interface RowTriggers {
  readonly before?: (before: Row | undefined, after: Row | undefined) => Pausing;
  readonly after?: (before: Row | undefined, after: Row | undefined) => Pausing;
}
