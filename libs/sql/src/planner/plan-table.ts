// A plan as MySQL's traditional EXPLAIN shows one: a row for each table that is read. Tools parse these columns.
import { BIGINT, BIGINT_UNSIGNED, DOUBLE, type Row, varchar } from '@rowhouse/values';
import { printScalar } from '../binder/print-scalar.ts';
import { isFixed } from '../binder/traverse.ts';
import type { ResultColumn } from '../engine/execution.ts';
import { PRIMARY_INDEX } from '../source/index.ts';
import { covers } from './index-access.ts';
import { scalarsOfTest } from './key-tests.ts';
import type { PhysicalOf, PhysicalPlan } from './physical.ts';
import { CORRELATED_SUBQUERY, type PlanStep } from './print-plan.ts';

const TEXT = varchar(255);

export const PLAN_TABLE_COLUMNS: readonly ResultColumn[] = Object.entries({
  id: BIGINT,
  select_type: TEXT,
  table: TEXT,
  partitions: TEXT,
  type: TEXT,
  possible_keys: TEXT,
  key: TEXT,
  key_len: TEXT,
  ref: TEXT,
  rows: BIGINT_UNSIGNED,
  filtered: DOUBLE,
  Extra: TEXT,
}).map(([name, type]) => ({ name, type, nullable: true }));

/** What the steps above a table say about it. */
interface Place {
  readonly id: number;
  readonly selectType: string;
  readonly notes: readonly string[];
  /** The rows left after the filter just above. */
  readonly kept?: number;
}

function noteOf(plan: PhysicalPlan): string | undefined {
  if (plan.kind === 'distinct' || (plan.kind === 'group' && plan.strategy === 'hash')) return 'Using temporary';
  if (plan.kind === 'filter') return 'Using where';
  return plan.kind === 'sort' ? 'Using filesort' : undefined;
}

/** The `type` and `ref` columns. */
function accessOf({ index, searches }: PhysicalOf<'scan'>): [string, string | null] {
  if (!index || !searches) return [index ? 'index' : 'ALL', null];
  const [search] = searches;
  if (searches.length > 1 || !search.every((test) => test.kind === 'compare' && test.operator === '='))
    return ['range', null];
  const values = search.flatMap(scalarsOfTest);
  const ref = values.map((value) => (isFixed(value) ? 'const' : printScalar(value))).join(',');
  if (!index.unique || search.length < index.columns.length) return ['ref', ref];
  return [values.every(isFixed) ? 'const' : 'eq_ref', ref];
}

function rowOfScan(scan: PhysicalOf<'scan'>, { id, selectType, notes, kept = scan.rows }: Place): Row {
  const { source, index, searches, columns, reverse, rows } = scan;
  const [type, ref] = accessOf(scan);
  const extra = new Set(notes.toReversed());
  if (reverse) extra.add('Backward index scan');
  if (index && index.name !== PRIMARY_INDEX && covers(source, index, columns)) extra.add('Using index');
  const key = index?.name ?? null;
  const filtered = rows > 0 ? Math.round((10_000 * kept) / rows) / 100 : 100;
  return [
    id,
    selectType,
    source.alias,
    null,
    type,
    searches ? key : null,
    key,
    null,
    ref,
    Math.ceil(rows),
    filtered,
    [...extra].join('; ') || null,
  ];
}

export function planTable(root: PlanStep): Row[] {
  const rows: Row[] = [];
  let lastId = 1;
  const addNote = ({ id, selectType }: Place, note: string) =>
    rows.push([id, selectType, ...new Array(9).fill(null), note]);
  const visit = ({ text, plan, inputs }: PlanStep, place: Place): void => {
    if (!plan) {
      visit(inputs[0], {
        id: ++lastId,
        selectType: text === CORRELATED_SUBQUERY ? 'DEPENDENT SUBQUERY' : 'SUBQUERY',
        notes: [],
      });
      return;
    }
    if (plan.kind === 'scan') rows.push(rowOfScan(plan, place));
    if (plan.kind === 'count') addNote(place, 'Select tables optimized away');
    if (plan.kind === 'values') addNote(place, plan.values.length === 0 ? 'Impossible WHERE' : 'No tables used');
    const note = noteOf(plan);
    for (const [at, input] of inputs.entries()) {
      if (at === 0)
        visit(input, {
          ...place,
          notes: note ? [...place.notes, note] : place.notes,
          kept: plan.kind === 'filter' ? plan.rows : undefined,
        });
      else if (plan.kind === 'set' || plan.kind === 'recursive')
        visit(input, { id: ++lastId, selectType: 'UNION', notes: [] });
      else
        visit(input, {
          ...place,
          notes: plan.kind === 'hashJoin' ? ['Using join buffer (hash join)'] : [],
          kept: undefined,
        });
    }
  };
  visit(root, { id: 1, selectType: 'PRIMARY', notes: [] });
  return lastId > 1 ? rows : rows.map((row) => row.with(1, 'SIMPLE'));
}
