import { type DataSource, Engine } from '@rowhouse/sql';
import type { Value } from '@rowhouse/values';
import { versionControlFunctions } from './functions.ts';

/** An engine over a versioned source, with the functions that version control adds. `variables` are global settings. */
export function createEngine(source: DataSource, variables?: Readonly<Record<string, Value>>): Engine {
  return new Engine({ source, functions: versionControlFunctions, variables });
}
