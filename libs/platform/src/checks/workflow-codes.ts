// The numbers that `dolt ci import` stores.
import type { CheckEvent } from './definitions.ts';

export const EVENTS: readonly (CheckEvent | undefined)[] = [undefined, 'push', 'pull_request', 'workflow_dispatch'];
export const COMPARATORS = ['', '==', '!=', '<', '>', '<=', '>='];
export const TRIGGER = { branches: 1, opened: 2, closed: 3, reopened: 4, synchronized: 5 };
export const STEP = { savedQuery: 1, tests: 2 };
