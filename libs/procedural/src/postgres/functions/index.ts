import { CATALOG_FUNCTIONS } from '../catalog/functions.ts';
import { ARRAYS } from './arrays.ts';
import { DATE_TEMPLATES } from './date-templates.ts';
import { DATES } from './dates.ts';
import type { Builtin } from './define.ts';
import { JSON_FUNCTIONS } from './json.ts';
import { NUMBER_TEMPLATES } from './number-templates.ts';
import { NUMBERS } from './numbers.ts';
import { PATTERNS } from './patterns.ts';
import { SESSION_FUNCTIONS } from './session.ts';
import { STRINGS } from './strings.ts';

const BY_NAME = new Map<string, Builtin[]>();
for (const builtin of [
  ARRAYS,
  CATALOG_FUNCTIONS,
  DATES,
  DATE_TEMPLATES,
  JSON_FUNCTIONS,
  NUMBERS,
  NUMBER_TEMPLATES,
  PATTERNS,
  SESSION_FUNCTIONS,
  STRINGS,
].flat()) {
  for (const name of builtin.names) BY_NAME.set(name, [...(BY_NAME.get(name) ?? []), builtin]);
}

export const builtinsNamed = (name: string): readonly Builtin[] => BY_NAME.get(name) ?? [];
