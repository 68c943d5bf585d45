/** As a row of `dolt_tests` states it. */
export interface Assertion {
  readonly type: string;
  readonly comparator: string;
  readonly value: string | null;
}

export interface TestDefinition {
  readonly name: string;
  readonly group: string | null;
  readonly query: string;
  readonly assertion: Assertion;
}

export type Step = { readonly job: string; readonly name: string } & (
  | { readonly kind: 'query'; readonly savedQuery: string; readonly assertions: readonly Assertion[] }
  | { readonly kind: 'tests'; readonly groups: readonly string[]; readonly tests: readonly string[] }
  | { readonly kind: 'unknown' }
);

export type CheckEvent = 'push' | 'pull_request' | 'workflow_dispatch';

export interface Workflow {
  readonly name: string;
  /** With no branches, a trigger is for all of them. */
  readonly triggers: readonly { readonly event: CheckEvent; readonly branches: readonly string[] }[];
  readonly steps: readonly Step[];
}

/** All that a commit holds about how it is checked. */
export interface Definitions {
  readonly tests: readonly TestDefinition[];
  readonly workflows: readonly Workflow[];
  readonly savedQueries: readonly { readonly name: string; readonly query: string }[];
  /** Views and stored programs, through which a check's meaning can change while its text does not. */
  readonly objects: readonly { readonly name: string; readonly definition: string }[];
}

/** `branch` was pushed, or is the base of the pull request. */
export interface Occasion {
  readonly event: CheckEvent;
  readonly branch: string;
}
