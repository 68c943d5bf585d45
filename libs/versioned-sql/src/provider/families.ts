import { MERGING } from '../merging/index.ts';
import { LOCAL_PROCEDURES } from '../procedures/index.ts';
import { STORAGE_PROCEDURES } from '../remotes/index.ts';
import type { Extensions } from '../session/extensions.ts';
import { HISTORY_TABLES } from '../system-tables/index.ts';
import { HISTORY_FUNCTIONS } from '../table-functions/index.ts';

/** The version-control features that every source has. */
export const FAMILIES: readonly Extensions[] = [
  LOCAL_PROCEDURES,
  HISTORY_TABLES,
  HISTORY_FUNCTIONS,
  STORAGE_PROCEDURES,
  MERGING,
];
