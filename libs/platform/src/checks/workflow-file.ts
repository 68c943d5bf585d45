import { TabularError } from '@rowhouse/tabular';
import { z } from 'zod';
import { COMPARATORS } from './workflow-codes.ts';

/** YAML reads `name: 2024` as a number. */
const text = z
  .union([z.string(), z.bigint(), z.number()], { error: 'expected text' })
  .transform((value) => `${value}`.trim());
const name = text.pipe(z.string().min(1).max(1024));
const names = z.array(name).default([]);

const EXPECTATION = /^(==|!=|<=|>=|<|>)?\s*(\d{1,15})$/;
const expectation = text
  .pipe(z.string().regex(EXPECTATION, 'expected a comparator and a number, such as "== 0"'))
  .transform((given) => {
    const [, comparator = '==', count] = EXPECTATION.exec(given) ?? [];
    return { comparison: COMPARATORS.indexOf(comparator), count: Number(count) };
  });

const differ = (items: readonly { name: string }[]): boolean =>
  new Set(items.map((item) => item.name.toLowerCase())).size === items.length;

const Step = z
  .strictObject({
    name,
    saved_query_name: name.optional(),
    expected_rows: expectation.optional(),
    expected_columns: expectation.optional(),
    dolt_test_groups: names,
    dolt_test_tests: names,
  })
  .refine(
    (step) =>
      step.dolt_test_groups.length + step.dolt_test_tests.length > 0
        ? !(step.saved_query_name || step.expected_rows || step.expected_columns)
        : step.saved_query_name,
    'a step has either saved_query_name and its expectations, or dolt_test_groups and dolt_test_tests',
  );

const Job = z.strictObject({ name, steps: z.array(Step).min(1).refine(differ, 'two steps have one name') });

/** A key with nothing after it is a trigger with no conditions. */
const trigger = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z.preprocess((given) => (given === null ? {} : given), z.strictObject(shape).optional());

const WorkflowFile = z.strictObject({
  name,
  on: z
    .strictObject({
      push: trigger({ branches: names }),
      pull_request: trigger({
        branches: names,
        activities: z.array(z.enum(['opened', 'closed', 'reopened', 'synchronized'])).default([]),
      }),
      workflow_dispatch: trigger({}),
    })
    .refine((on) => Object.values(on).some(Boolean), 'expected push, pull_request or workflow_dispatch'),
  jobs: z.array(Job).min(1).refine(differ, 'two jobs have one name'),
});

export type WorkflowFile = z.output<typeof WorkflowFile>;

/** Checks the value of a YAML file that `dolt ci import` would take. */
export function workflowOf(value: unknown): WorkflowFile {
  const { data, error } = WorkflowFile.safeParse(value);
  if (data) return data;
  const faults = error.issues
    .slice(0, 10)
    .map(({ path, message }) => `${z.core.toDotPath(path) || 'The file'}: ${message}.`);
  throw new TabularError(
    `This is not a workflow that dolt ci reads. Mend it, and upload it again.\n${faults.join('\n')}`,
  );
}
