import type { Target } from '../target.ts';
import { scriptTarget } from './sql.ts';

export const open = (): Target => scriptTarget('libs/procedural/test/scripts/*.cases');
