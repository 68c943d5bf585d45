import type { Assertion, Definitions, Occasion, Step, TestDefinition, Workflow } from './definitions.ts';

export interface Check {
  /** The same in two commits that define the same check, however differently. */
  readonly key: string;
  readonly name: string;
  /** Such as `quality / prices`, for a workflow's job. */
  readonly source: string;
  readonly query: string;
  readonly assertions: readonly Assertion[];
  /** The definitions of the views and stored programs that the query leads to. */
  readonly uses: readonly string[];
  /** Why it cannot run, and so fails. */
  readonly fault?: string;
}

/** What a pull request does to a check. One that it changes is there twice: as `replaced`, and as its `replacement`. */
export type CheckChange = 'added' | 'removed' | 'replaced' | 'replacement';

export type PlannedCheck = Check & { readonly change: CheckChange | null };

/** `*` stands for any text. It is matched piece by piece, since a pattern from users could make a RegExp take for ever. */
function matches(pattern: string, branch: string): boolean {
  const [first, ...pieces] = pattern.split('*');
  const last = pieces.pop();
  if (last === undefined || !branch.startsWith(first)) return pattern === branch;
  let at = first.length;
  for (const piece of pieces) {
    at = branch.indexOf(piece, at);
    if (at < 0) return false;
    at += piece.length;
  }
  return branch.slice(at).endsWith(last);
}

/** A run that is asked for takes the workflows of a push too. */
function isTriggered({ triggers }: Workflow, { event, branch }: Occasion): boolean {
  return triggers.some(
    (trigger) =>
      (trigger.event === event || (trigger.event === 'push' && event === 'workflow_dispatch')) &&
      (trigger.branches.length === 0 ||
        trigger.branches.some((pattern) => matches(pattern.toLowerCase(), branch.toLowerCase()))),
  );
}

function objectsUsedBy(query: string, { objects }: Definitions): string[] {
  const texts = new Set([query]);
  for (const text of texts) {
    const lower = text.toLowerCase();
    const words = new Set(lower.match(/[\p{L}\p{N}_$]+/gu));
    const isNamed = (name: string): boolean =>
      words.has(name) ||
      lower.includes(`\`${name.replaceAll('`', '``')}\``) ||
      lower.includes(`"${name}"`) ||
      lower.includes(`[${name}]`);
    for (const { name, definition } of objects) if (isNamed(name.toLowerCase())) texts.add(definition);
  }
  return [...texts].slice(1).sort();
}

type TestStep = Extract<Step, { kind: 'tests' }>;

const lists = (names: readonly string[], name: string | null): boolean =>
  names.length === 0 || names.includes('*') || names.includes(name as string);
const selects = (step: TestStep, test: TestDefinition): boolean =>
  lists(step.groups, test.group) && lists(step.tests, test.name);

function selectionFault(step: TestStep, tests: readonly TestDefinition[]): string | undefined {
  const chosen = tests.filter((test) => selects(step, test));
  const missing =
    step.tests.find((name) => name !== '*' && !chosen.some((test) => test.name === name)) ??
    step.groups.find((group) => group !== '*' && !tests.some((test) => test.group === group));
  if (missing !== undefined) return `This step names ${missing}, which is not among its tests in dolt_tests.`;
  return chosen.length === 0 ? 'This step selects no test of dolt_tests.' : undefined;
}

/** Whether `checksFor` would give any, found without working them out. */
export function definesChecks({ tests, workflows }: Definitions, occasion: Occasion): boolean {
  return tests.length > 0 || workflows.some((workflow) => workflow.steps.length > 0 && isTriggered(workflow, occasion));
}

/** Every row of `dolt_tests` once, under the first job that names it, and the other steps of the workflows triggered. */
export function checksFor(definitions: Definitions, occasion: Occasion): Check[] {
  const { tests, workflows, savedQueries } = definitions;
  const checks = new Map<string, Check>();
  const add = (check: Omit<Check, 'uses'>): void => {
    if (!checks.has(check.key)) checks.set(check.key, { ...check, uses: objectsUsedBy(check.query, definitions) });
  };
  const addTest = (source: string, { name, query, assertion }: TestDefinition): void =>
    add({ key: JSON.stringify([name]), name, source, query, assertions: [assertion] });

  for (const workflow of workflows.filter((each) => isTriggered(each, occasion))) {
    const seen = new Map<string, number>();
    for (const step of workflow.steps) {
      // Only rows written by hand can repeat a name, and one must not hide the other.
      seen.set(step.name, (seen.get(step.name) ?? 0) + 1);
      const key = JSON.stringify([workflow.name, step.name, seen.get(step.name)]);
      const base = { key, name: step.name, source: `${workflow.name} / ${step.job}`, query: '', assertions: [] };
      if (step.kind === 'tests') {
        const fault = selectionFault(step, tests);
        if (fault) add({ ...base, fault });
        for (const test of tests) if (selects(step, test)) addTest(base.source, test);
      } else if (step.kind === 'query') {
        const query = savedQueries.find(({ name }) => name === step.savedQuery)?.query;
        if (query === undefined) add({ ...base, fault: `There is no saved query ${step.savedQuery}.` });
        else add({ ...base, query, assertions: step.assertions });
      } else add({ ...base, fault: 'This step is of a kind that Rowhouse does not know. Import the workflow again.' });
    }
  }
  for (const test of tests) addTest(test.group ? `dolt_tests / ${test.group}` : 'dolt_tests', test);
  return [...checks.values()];
}

const meaningOf = ({ query, assertions, uses, fault }: Check): string =>
  JSON.stringify([query, assertions, uses, fault]);

/** The base's checks as the base has them, whatever the merge result does to them, and then those that it brings. */
export function checksAcross(base: readonly Check[], merged: readonly Check[]): PlannedCheck[] {
  const remaining = new Map(merged.map((check) => [check.key, check]));
  const planned = base.flatMap((check): PlannedCheck[] => {
    const next = remaining.get(check.key);
    remaining.delete(check.key);
    if (!next) return [{ ...check, change: 'removed' }];
    if (meaningOf(next) === meaningOf(check)) return [{ ...next, change: null }];
    return [
      { ...check, change: 'replaced' },
      { ...next, change: 'replacement' },
    ];
  });
  return [...planned, ...remaining.values().map((check): PlannedCheck => ({ ...check, change: 'added' }))];
}

/** Whether only the base has the check in this form. */
export const isOutgoing = ({ change }: Pick<PlannedCheck, 'change'>): boolean =>
  change === 'removed' || change === 'replaced';
