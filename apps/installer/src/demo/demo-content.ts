import { readFileSync } from 'node:fs';
import { quoteString } from '@rowhouse/sql';
import { parse } from 'csv-parse/sync';

export function demoFile(name: string): string {
  return readFileSync(new URL(`../../data/demo/${name}`, import.meta.url), 'utf8');
}

function insertsFrom(dataSet: string, table: string): string {
  const file = new URL(`../data/${dataSet}`, import.meta.resolve('vega-datasets'));
  const rows: string[][] = parse(readFileSync(file), { fromLine: 2 });
  return `INSERT INTO ${table} VALUES ${rows.map((row) => `(${row.map(quoteString).join(',')})`).join(',')};`;
}

/** The script that makes the demo's first commit. */
export function demoData(): string {
  return [
    demoFile('schema.sql'),
    insertsFrom('airports.csv', 'airports'),
    insertsFrom('flights-airport.csv', 'routes'),
    `INSERT INTO dolt_docs VALUES ('README.md', ${quoteString(demoFile('readme.md'))});`,
  ].join('\n');
}
