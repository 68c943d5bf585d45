import type { RootValue } from '@rowhouse/history';
import { recordsOf, storedObjects, type TableRecord } from '@rowhouse/versioned-sql';
import type { Assertion, Definitions, Step, Workflow } from '../checks/definitions.ts';
import { COMPARATORS, EVENTS, STEP, TRIGGER } from '../checks/workflow-codes.ts';
import { programsIn } from './programs.ts';

const text = (value: unknown): string => String(value ?? '');
const textOrNull = (value: unknown): string | null => (value === null || value === undefined ? null : String(value));
const byText = (column: string) => (a: TableRecord, b: TableRecord) => text(a[column]).localeCompare(text(b[column]));

/** The rows of a table of workflows that belong to a row of another. */
type Children = (table: string, column: string, parent: unknown) => TableRecord[];

function childrenIn(root: RootValue): Children {
  const tables = new Map<string, Map<unknown, TableRecord[]>>();
  return (table, column, parent) => {
    const rows =
      tables.get(table) ??
      Map.groupBy(recordsOf(root.table(`dolt_ci_workflow_${table}`)), (row) => text(row[column]).toLowerCase());
    tables.set(table, rows);
    return rows.get(text(parent).toLowerCase()) ?? [];
  };
}

/** A pull request's workflows judge each new head, so its activities matter only if closing is the sole one. */
function triggersOf(children: Children, workflow: unknown): Workflow['triggers'] {
  return children('events', 'workflow_name_fk', workflow).flatMap(({ id, event_type }) => {
    const event = EVENTS[Number(event_type)];
    const triggers = children('event_triggers', 'workflow_event_id_fk', id);
    const activities = triggers
      .map((row) => Number(row.event_trigger_type))
      .filter((type) => type !== TRIGGER.branches);
    if (!event || (activities.length > 0 && activities.every((type) => type === TRIGGER.closed))) return [];
    const rows = triggers.flatMap((trigger) =>
      children('event_trigger_branches', 'workflow_event_triggers_id_fk', trigger.id),
    );
    return { event, branches: rows.map(({ branch }) => text(branch)) };
  });
}

function assertionsOf(expected: TableRecord): Assertion[] {
  return ['row', 'column'].flatMap((noun) => {
    const comparison = Number(expected[`expected_${noun}_count_comparison_type`]);
    const comparator = COMPARATORS[comparison] ?? String(comparison);
    return comparison ? { type: `expected_${noun}s`, comparator, value: text(expected[`expected_${noun}_count`]) } : [];
  });
}

function stepOf(children: Children, job: string, { id, name, step_type }: TableRecord): Step {
  const names = { job, name: text(name) };
  const [saved] = children('saved_query_steps', 'workflow_step_id_fk', id);
  if (saved && Number(step_type) === STEP.savedQuery) {
    const expected = children(
      'saved_query_step_expected_row_column_results',
      'workflow_saved_query_step_id_fk',
      saved.id,
    );
    return {
      ...names,
      kind: 'query',
      savedQuery: text(saved.saved_query_name),
      assertions: expected.flatMap(assertionsOf),
    };
  }
  const [selection] = children('dolt_test_steps', 'workflow_step_id_fk', id);
  if (!selection || Number(step_type) !== STEP.tests) return { ...names, kind: 'unknown' };
  const listed = (noun: string): string[] =>
    children(`dolt_test_step_${noun}s`, 'workflow_dolt_test_step_id_fk', selection.id).map((row) =>
      text(row[`${noun}_name`]),
    );
  return { ...names, kind: 'tests', groups: listed('group').sort(), tests: listed('test').sort() };
}

/** Reads the rows themselves, and not through SQL, where a view could stand in for one of these tables. */
export function definitionsIn(root: RootValue): Definitions {
  const rows = (table: string): TableRecord[] => recordsOf(root.table(table));
  const children = childrenIn(root);
  const stepsOf = (job: TableRecord): Step[] =>
    children('steps', 'workflow_job_id_fk', job.id)
      .toSorted((a, b) => Number(a.step_order) - Number(b.step_order))
      .map((step) => stepOf(children, text(job.name), step));
  return {
    tests: rows('dolt_tests').map((row) => ({
      name: text(row.test_name),
      group: textOrNull(row.test_group),
      query: text(row.test_query),
      assertion: {
        type: text(row.assertion_type),
        comparator: text(row.assertion_comparator),
        value: textOrNull(row.assertion_value),
      },
    })),
    workflows: rows('dolt_ci_workflows').map(({ name }) => ({
      name: text(name),
      triggers: triggersOf(children, name),
      steps: children('jobs', 'workflow_name_fk', name).toSorted(byText('name')).flatMap(stepsOf),
    })),
    savedQueries: rows('dolt_query_catalog').map(({ name, query }) => ({ name: text(name), query: text(query) })),
    objects: [
      ...storedObjects(root, 'view'),
      ...programsIn(root).filter(({ kind }) => kind !== 'trigger' && kind !== 'event'),
    ],
  };
}
