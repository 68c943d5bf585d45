import { storedPrograms } from '@rowhouse/procedural';
import { type DataSource, Engine, type EngineOptions } from '@rowhouse/sql';
import { versionControlFunctions } from './functions.ts';

/** An engine over a versioned source, with the functions that version control adds. */
export function createEngine(source: DataSource, options: Omit<EngineOptions, 'source'> = {}): Engine {
  return new Engine({
    programs: storedPrograms,
    ...options,
    source,
    functions: { ...versionControlFunctions, ...options.functions },
  });
}
