import { Random } from '@rowhouse/test-support';
import {
  cellLiteral,
  insertRows,
  jsonLiteral,
  type RandomTable,
  randomColumn,
  randomTable,
  rowLiterals,
} from './random-tables.ts';

/** Gives a statement, and updates the side's idea of the table. Dolt refuses some statements; they change nothing. */
type Edit = (random: Random, table: RandomTable) => string | undefined;

function someRows(random: Random, table: RandomTable): string {
  if (table.keyColumns.length === 0) return `a % 10 = ${random.int(0, 9)} limit ${random.int(1, 2)}`;
  if (table.rows > 100 && random.chance(0.3)) return `id % 37 = ${random.int(0, 36)}`;
  return `id = ${table.key(random.int(1, table.rows + 1)).at(-1)}`;
}

const update: Edit = (random, table) => {
  const column = random.pick(table.columns);
  return `update ${table.name} set ${column.name} = ${cellLiteral(random, column)} where ${someRows(random, table)}`;
};

const editJson: Edit = (random, table) => {
  const column = table.columns.find(({ type }) => type === 'json')?.name;
  if (!column) return update(random, table);
  const path = `'$.${random.pick(['a', 'b', 'c', 'd', 'a.a', 'a.b', 'b.c'])}'`;
  const edited = random.chance(0.25)
    ? `json_remove(${column}, ${path})`
    : `json_set(${column}, ${path}, cast(${jsonLiteral(random, 1)} as json))`;
  return `update ${table.name} set ${column} = ${edited} where ${table.keyColumns.length > 0 ? 'id < 3' : someRows(random, table)}`;
};

const insert: Edit = (random, table) => insertRows(table, [rowLiterals(random, table, table.rows + random.int(1, 12))]);
const remove: Edit = (random, table) => `delete from ${table.name} where ${someRows(random, table)}`;

const addColumn: Edit = (random, table) => {
  const name = `n${random.int(0, 2)}`;
  if (table.columns.some((column) => column.name === name)) return undefined;
  // The name mostly fixes the type, so that both sides can add the same column.
  const column = randomColumn(random.chance(0.7) ? new Random(name.charCodeAt(1) + table.rows) : random, name);
  if (column.type === 'json') return undefined;
  const fallback = `default (${column.value(random)})`.replace(/\(([^()]*)\)$/, column.indexable ? '$1' : '$&');
  const options = column.indexable ? random.pick(['', '', '', fallback, `not null ${fallback}`, 'not null']) : '';
  table.columns.push(column);
  return `alter table ${table.name} add column ${name} ${column.type} ${options} ${random.pick(['', '', '', 'first', 'after a'])}`;
};

function withExtraColumn(edit: (random: Random, table: RandomTable, at: number) => string): Edit {
  return (random, table) =>
    table.columns.length > 2 ? edit(random, table, random.int(2, table.columns.length - 1)) : undefined;
}

const dropColumn = withExtraColumn(
  (_, table, at) => `alter table ${table.name} drop column ${table.columns.splice(at, 1)[0].name}`,
);

const renameColumn = withExtraColumn((random, table, at) => {
  const column = table.columns[at];
  table.columns[at] = { ...column, name: `${column.name}_${random.int(0, 1)}` };
  return `alter table ${table.name} rename column ${column.name} to ${table.columns[at].name}`;
});

const modifyColumn: Edit = (random, table) => {
  const { name, type, alternatives, indexable, value } = random.pick(table.columns);
  const changes = [...alternatives, ...alternatives, `${type} not null`, `${type} first`];
  if (indexable) changes.push(`${type} default ${value(random)}`);
  return `alter table ${table.name} modify column ${name} ${random.pick(changes)}`;
};

const addIndex: Edit = (random, table) => {
  const columns = random.shuffled(table.columns.filter(({ type }) => type !== 'json')).slice(0, random.int(1, 2));
  const parts = columns.map(({ name, indexable }) => (indexable ? name : `${name}(4)`));
  return `create ${random.chance(0.35) ? 'unique' : ''} index i${random.int(0, 3)} on ${table.name} (${parts.join(', ')})`;
};

const dropIndex: Edit = (random, table) => `drop index ${random.pick(['one_a', 'by_b', 'by_c0'])} on ${table.name}`;

const redoIndex: Edit = (random, { name }) =>
  random.pick([
    `alter table ${name} rename index by_b to by_b${random.int(0, 1)}`,
    `drop index by_b on ${name}; create ${random.pick(['', 'unique'])} index by_b on ${name} (${random.pick(['b', 'b, a'])})`,
  ]);

const addCheck: Edit = (random, table) => {
  const condition = random.pick(['a <> 13', 'b < 39', 'a <> b', 'b <> 7']);
  return `alter table ${table.name} add constraint ${table.name}_k${random.int(0, 2)} check (${condition})`;
};

const dropCheck: Edit = (_, table) => `alter table ${table.name} drop check ${table.name}_sum`;

const editView: Edit = (random, table) => {
  const view = `v${random.int(0, 2)}`;
  return random.chance(0.2)
    ? `drop view ${view}`
    : `create or replace view ${view} as select ${random.pick(['a', 'b'])} from ${table.name}`;
};

const editTable: Edit = (random, { name }) =>
  random.pick([
    `drop table ${name}`,
    `rename table ${name} to renamed`,
    `alter table ${name} drop primary key`,
    `alter table ${name} auto_increment = ${random.int(400, 500)}`,
    `alter table ${name} collate ${random.pick(['utf8mb4_0900_ai_ci', 'utf8mb4_general_ci'])}`,
    `create table fresh (id int primary key, v ${random.pick(['int', 'int', 'text'])}); insert into fresh values (${random.int(1, 3)}, ${random.int(1, 2)})`,
  ]);

const editDetails: Edit = (random, { name }) =>
  random.pick([
    `alter table ${name} modify column b int comment 'note ${random.int(0, 1)}'`,
    `alter table ${name} alter column a set default ${random.int(0, 1)}`,
    `alter table ${name} rename column b to B`,
    `alter table ${name} add column h int as (a * 2) stored`,
    `alter table ${name} add constraint ${name}_lax check (a < 5) not enforced`,
    `alter database db collate ${random.pick(['utf8mb4_0900_ai_ci', 'utf8mb4_general_ci'])}`,
  ]);

const editFamily: Edit = (random) => {
  const [child, parent] = [random.int(1, 8), random.int(1, 6)];
  return random.pick([
    `delete from parent where id = ${parent}`,
    `delete from parent where id = ${parent}`,
    `update parent set code = code + 10 where id = ${parent}`,
    `insert into parent values (${parent + 6}, ${parent})`,
    `replace into child values (${child}, ${parent}, null)`,
    `replace into child values (${child}, null, ${parent})`,
    `update child set parent = ${parent} where id = ${child}`,
    `delete from child where id = ${child}`,
    `alter table child add constraint by_code${random.int(0, 1)} foreign key (code) references parent (code)`,
    'alter table child drop foreign key to_parent',
    random.pick([
      'drop table child',
      'alter table parent rename column code to tag',
      'alter table child drop column code',
    ]),
  ]);
};

const FAMILY = (random: Random) => [
  'create table parent (id int primary key, code int, key (code))',
  `create table child (id int primary key, parent int, code int, constraint to_parent foreign key (parent) references parent (id) ${random.pick(['', 'on delete cascade', 'on delete set null on update cascade', 'on delete no action'])})`,
  'insert into parent values (1, 1), (2, 2), (3, 3), (4, 4), (5, 5), (6, 5)',
  'insert into child values (1, 1, 1), (2, 1, null), (3, 2, 5), (4, null, null)',
];

const ROW_EDITS = [update, update, update, editJson, insert, insert, remove];
const THEMES = [
  [],
  [editJson, editJson, editJson],
  [addColumn, addColumn, dropColumn, renameColumn, modifyColumn, modifyColumn],
  [addColumn, dropColumn, modifyColumn, addIndex, addCheck],
  [addIndex, addIndex, dropIndex, redoIndex, addCheck, dropCheck],
  [editView, editView, editTable],
  Array(14).fill(editFamily),
  [editDetails, editDetails, editDetails],
];

export interface Scenario {
  base: string[];
  ours: string[];
  theirs: string[];
}

export function randomScenario(seed: number): Scenario {
  const random = new Random(seed);
  const theme = THEMES[seed % THEMES.length];
  const made = ['t', 'u']
    .slice(0, random.chance(0.2) ? 2 : 1)
    .map((name) => randomTable(random, name, random.chance(0.17)));
  const side = (): string[] => {
    const tables = made.map(({ table }) => ({ ...table, columns: [...table.columns] }));
    return Array.from(
      { length: random.int(1, 7) },
      () => random.pick([...ROW_EDITS, ...theme])(random, random.pick(tables)) ?? [],
    ).flat();
  };
  const base = [...made.flatMap(({ statements }) => statements), ...(theme.includes(editFamily) ? FAMILY(random) : [])];
  if (theme.includes(editView)) base.push('create view v0 as select a, b from t');
  return { base, ours: side(), theirs: side() };
}
