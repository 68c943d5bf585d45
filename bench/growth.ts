// Rowhouse's bulk work at 10,000 rows, at a tenth of --rows, and at --rows.
import { measureBulkWork } from './bulk-work.ts';
import { number } from './options.ts';
import { inTurn } from './peers.ts';
import { ratio, rounded } from './report.ts';

const rows = number('rows', 10_000_000);
const SIZES = [10_000, Math.floor(rows / 10), rows];
const runs = await inTurn(SIZES, (size) => measureBulkWork(['rowhouse'], size));
const bySize = (values: readonly number[]): object =>
  Object.fromEntries(values.map((value, at) => [`${SIZES[at].toLocaleString('en')} rows`, rounded(value)]));

const table: Record<string, object> = {};
for (const title of runs[0].timings.keys()) {
  const [small, tenth, whole] = runs.flatMap(({ timings }) => timings.get(title) ?? []);
  table[`${title} (ms)`] = {
    ...bySize([small.ms, tenth.ms, whole.ms]),
    growth: ratio(whole.ms, tenth.ms),
    ...(tenth.cpuMs >= 100 && { 'CPU growth': ratio(whole.cpuMs, tenth.cpuMs) }),
  };
}
for (const title of Object.keys(runs[0].megabytes))
  table[`${title} (MB)`] = bySize(runs.flatMap(({ megabytes }) => megabytes[title]));
console.table(table);
