// Bulk work on one large table, beside dolt.
import { measureBulkWork } from './bulk-work.ts';
import { number } from './options.ts';
import { PROGRAMS } from './peers.ts';
import { printComparison } from './report.ts';

const rows = number('rows', 1_000_000);
const { timings, megabytes } = await measureBulkWork(PROGRAMS, rows);
console.log(`${rows.toLocaleString('en')} rows of 8 columns; a ratio is Rowhouse's time over dolt's`);
printComparison(timings);
for (const [title, sizes] of Object.entries(megabytes)) {
  console.log(`MB, ${title}: ${sizes.map((size, at) => `${PROGRAMS[at]} ${Math.round(size)}`).join(', ')}`);
}
