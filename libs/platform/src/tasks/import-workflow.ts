import { randomUUID } from 'node:crypto';
import type { Session } from '@rowhouse/sql';
import { yamlWithKey } from '@rowhouse/tabular';
import { EVENTS, STEP, TRIGGER } from '../checks/workflow-codes.ts';
import { type WorkflowFile, workflowOf } from '../checks/workflow-file.ts';
import { type FileOptions, isYaml } from '../imports/file-options.ts';

const text = (length: number): string => `varchar(${length}) COLLATE utf8mb4_0900_ai_ci`;
const TIMES = { created_at: 'datetime(6)', updated_at: 'datetime(6)' };

/** The tables of `dolt ci init`, after `dolt_ci_workflow_`: each one's parent, the column that names it, and the others. */
const TABLES = {
  events: [null, 'name', { event_type: 'int' }],
  event_triggers: ['events', 'event_id', { event_trigger_type: 'int' }],
  event_trigger_branches: ['event_triggers', 'event_triggers_id', { branch: text(1024) }],
  jobs: [null, 'name', { name: text(1024), ...TIMES }],
  steps: ['jobs', 'job_id', { name: text(1024), step_order: 'int', step_type: 'int', ...TIMES }],
  saved_query_steps: ['steps', 'step_id', { saved_query_name: text(2048), expected_results_type: 'int' }],
  saved_query_step_expected_row_column_results: [
    'saved_query_steps',
    'saved_query_step_id',
    {
      expected_column_count_comparison_type: 'int',
      expected_row_count_comparison_type: 'int',
      expected_column_count: 'bigint',
      expected_row_count: 'bigint',
      ...TIMES,
    },
  ],
  dolt_test_steps: ['steps', 'step_id', {}],
  dolt_test_step_groups: ['dolt_test_steps', 'dolt_test_step_id', { group_name: text(2048) }],
  dolt_test_step_tests: ['dolt_test_steps', 'dolt_test_step_id', { test_name: text(2048) }],
} as const;

const declared = (columns: object): string[] =>
  Object.entries(columns).map(([name, type]) => `${name} ${type} NOT NULL`);

async function createTables(session: Session): Promise<void> {
  await session.query('SET dolt_allow_ci_creation = 1');
  // An older dolt made only some of them.
  const lacks = (table: string): boolean => !session.context.catalog.database().table(table);
  if (lacks('dolt_ci_workflows'))
    await session.query(`CREATE TABLE dolt_ci_workflows (name ${text(2048)} PRIMARY KEY, ${declared(TIMES)})`);
  for (const [table, [parent, link, columns]] of Object.entries(TABLES)) {
    if (!lacks(`dolt_ci_workflow_${table}`)) continue;
    const key = `workflow_${link}_fk`;
    const target = parent ? `dolt_ci_workflow_${parent} (id)` : 'dolt_ci_workflows (name)';
    const all = declared({ ...columns, [key]: parent ? 'varchar(36)' : text(2048) });
    await session.query(
      `CREATE TABLE dolt_ci_workflow_${table} (id varchar(36) PRIMARY KEY, ${all},
         FOREIGN KEY (${key}) REFERENCES ${target} ON DELETE CASCADE)`,
    );
  }
}

/** The workflow in an upload, if it is YAML that has `on`, as no list of rows does. */
export async function uploadedWorkflow(path: string, options: FileOptions): Promise<WorkflowFile | undefined> {
  const value = isYaml(options) ? await yamlWithKey('on', path, options.encoding) : undefined;
  return value === undefined ? undefined : workflowOf(value);
}

/** Stores a workflow as `dolt ci import` does, in place of any of the same name. Gives a summary. */
export async function storeWorkflow(session: Session, { name, on, jobs }: WorkflowFile): Promise<string> {
  async function insert(table: keyof typeof TABLES, parent: string, ...values: (string | number)[]): Promise<string> {
    const [id, [, link, columns]] = [randomUUID(), TABLES[table]];
    const names = Object.keys(columns);
    const marks = names.map((column) => (column in TIMES ? 'UTC_TIMESTAMP()' : '?'));
    const sql = `INSERT INTO dolt_ci_workflow_${table} (${['id', `workflow_${link}_fk`, ...names]}) VALUES (${['?', '?', ...marks]})`;
    await session.query(sql, [id, parent, ...values]);
    return id;
  }

  await createTables(session);
  const { affectedRows: replaced } = await session.query('DELETE FROM dolt_ci_workflows WHERE name = ?', [name]);
  await session.query('INSERT INTO dolt_ci_workflows VALUES (?, UTC_TIMESTAMP(), UTC_TIMESTAMP())', [name]);
  for (const [code, kind] of EVENTS.entries()) {
    const trigger: Partial<WorkflowFile['on']['pull_request']> = kind && on[kind];
    if (!trigger) continue;
    const event = await insert('events', name, code);
    for (const branch of trigger.branches ?? [])
      await insert('event_trigger_branches', await insert('event_triggers', event, TRIGGER.branches), branch);
    for (const activity of trigger.activities ?? []) await insert('event_triggers', event, TRIGGER[activity]);
  }
  for (const { name: jobName, steps } of jobs) {
    const job = await insert('jobs', name, jobName);
    for (const [at, step] of steps.entries()) {
      const { saved_query_name: query, expected_rows: rows, expected_columns: columns } = step;
      const stored = await insert('steps', job, step.name, at + 1, query ? STEP.savedQuery : STEP.tests);
      if (query) {
        const saved = await insert('saved_query_steps', stored, query, rows || columns ? 1 : 0);
        const expected = [columns?.comparison, rows?.comparison, columns?.count, rows?.count].map((each) => each ?? 0);
        if (rows || columns) await insert('saved_query_step_expected_row_column_results', saved, ...expected);
      } else {
        const tests = await insert('dolt_test_steps', stored);
        for (const group of step.dolt_test_groups) await insert('dolt_test_step_groups', tests, group);
        for (const test of step.dolt_test_tests) await insert('dolt_test_step_tests', tests, test);
      }
    }
  }
  const steps = jobs.flatMap((job) => job.steps).length;
  return `The workflow ${name}, of ${steps} step${steps === 1 ? '' : 's'}${replaced ? ', in place of the one of that name' : ''}.`;
}
