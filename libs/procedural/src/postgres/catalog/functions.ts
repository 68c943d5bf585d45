import type { Builtin } from '../functions/define.ts';
export const CATALOG_FUNCTIONS: readonly Builtin[] = [];
