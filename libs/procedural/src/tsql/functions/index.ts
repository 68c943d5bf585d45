import type { FunctionTable } from '@rowhouse/sql/extension';
import { JSON_FUNCTIONS } from '../json/functions.ts';
import { CHOICES } from './choices.ts';
import { DATES } from './dates.ts';
import { HASHING } from './hashing.ts';
import { METADATA } from './metadata.ts';
import { NUMBERS } from './numbers.ts';
import { OPERATORS } from './operators.ts';
import { STRINGS } from './strings.ts';
import { SYSTEM } from './system.ts';

export const FUNCTIONS: FunctionTable = {
  ...OPERATORS,
  ...STRINGS,
  ...NUMBERS,
  ...DATES,
  ...CHOICES,
  ...HASHING,
  ...SYSTEM,
  ...METADATA,
  ...JSON_FUNCTIONS,
};
