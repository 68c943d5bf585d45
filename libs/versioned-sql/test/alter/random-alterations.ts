import type { Column, RootValue } from '@rowhouse/history';
import type { Random } from '@rowhouse/test-support';
import { randomColumn } from '../merge/random-tables.ts';

/** By the kind of the column that `#` stands for. */
const EXPRESSIONS = {
  integer: ['# + 1', 'abs(#)', '# * `#`', '# / 2', 'cast(# as char(30))', 'coalesce(#, 0)'],
  varchar: ['lower(#)', 'left(#, 2)', "concat(#, '`x`')", 'length(#)', 'md5(#)', "ifnull(#, '')"],
  char: ['upper(#)', 'crc32(#)'],
  datetime: ['year(#)', 'date(#)'],
};

/** Between other kinds, Dolt converts values otherwise than MySQL. */
const NEW_TYPES = {
  integer: ['bigint', 'int', 'int unsigned', 'decimal(24,2)', 'varchar(30)', 'double'],
  varchar: ['varchar(60)', 'varchar(10)', 'text', 'char(30)', 'varchar(20) collate utf8mb4_general_ci'],
  char: ['char(12)', 'varchar(12)'],
  text: ['longtext', 'text'],
  blob: ['longblob'],
  varbinary: ['varbinary(16)', 'blob'],
  decimal: ['decimal(32,4)', 'decimal(30,2)'],
  double: ['double'],
  date: ['date', 'datetime'],
  datetime: ['datetime(6)'],
  enum: ["enum('s','m','l','xl')", "enum('xs','s','m','l','xl')"],
  set: ["set('r','g','b')"],
  json: ['json'],
};

/** One statement that changes the table. It need not be valid. */
export function randomAlteration(random: Random, root: RootValue, table: string, step: number): string {
  const { schema } = root.table(table);
  const shown = schema.columns.filter((column) => !column.systemHidden);
  const names = shown.map(({ name }) => name);
  const among = (test: (column: Column, at: number) => boolean) => random.pick(shown.filter(test))?.name ?? 'none';
  const integer = () => among(({ type, virtual }) => type.kind === 'integer' && !type.unsigned && !virtual);
  const columns = () => random.shuffled(names).slice(0, random.int(1, 2)).join(', ');
  const maybe = (text: string, chance = 0.3) => (random.chance(chance) ? text : '');
  const named = (prefix: string) => `${random.pick([prefix, prefix.toUpperCase()])}${step}`;
  const nameIn = (list: readonly { name: string }[]) => `\`${random.pick(list)?.name ?? 'none'}\``;
  const place = () => maybe(random.chance(0.3) ? 'first' : `after ${random.pick(names)}`);
  const definition = () => {
    const { type, value } = randomColumn(random, '');
    const fallback = /text|blob|json/.test(type) ? `(${value(random)})` : value(random);
    const rules = type.startsWith('enum') ? "default 'm'" : `${maybe('not null')} ${maybe(`default ${fallback}`)}`;
    return `${type} ${rules} ${maybe("comment 'c'", 0.1)} ${place()}`;
  };
  const { name, type, virtual } = random.pick(shown);
  const retyped = () =>
    `${random.pick(NEW_TYPES[type.kind])} ${maybe('not null')} ${maybe("comment 'm'", 0.1)} ${place()}`;
  // For these Dolt chooses a type that changes the expression's meaning, and it does not follow a column's new type.
  const retypable = schema.columns.some(
    (column) => column.systemHidden && new RegExp(`\\b${name}\\b`).test(column.default),
  )
    ? 'none'
    : name;
  const expression = () =>
    virtual || type.unsigned || type.collation?.endsWith('_ci')
      ? 'none + 1'
      : random.pick(EXPRESSIONS[type.kind] ?? ['none + 1']).replaceAll('#', name);
  // Dolt keeps a renamed index's hidden column for good.
  // It drops a wider index with any of its columns, and mistakes an index for one like it or a foreign key's.
  const isInWiderIndex = (at: number) =>
    [schema.primaryKey, ...schema.indexes.map((index) => index.columns)].some(
      (key) => key.length > 1 && key.includes(at),
    );
  const distinct = schema.indexes.filter(
    (index) =>
      root.foreignKeys.length === 0 &&
      schema.indexes.every((other) => other === index || `${other.columns}` !== `${index.columns}`),
  );
  const actions = [
    () => `add column n${step} ${definition()}`,
    () => `add column n${step} ${definition()}`,
    () => `add column n${step} bigint as (${integer()} + 1) ${random.pick(['stored', 'virtual'])}`,
    () => `drop column ${among((column) => !isInWiderIndex(schema.columns.indexOf(column)))}`,
    () => `rename column ${name} to r${step}`,
    () => `modify column ${retypable} ${retyped()}`,
    () => `change column ${retypable} r${step} ${retyped()}`,
    () => `alter column ${integer()} ${random.pick(['set default 1', 'drop default'])}`,
    () => `add index ${maybe(named('i'), 0.6)} (${columns()}) ${maybe("comment 'i'", 0.1)}`,
    () =>
      `add index ${maybe(named('p'), 0.6)} (${among((column) => !schema.primaryKey.includes(schema.columns.indexOf(column)))}(${random.int(1, 5)}))`,
    () => `add unique ${maybe(named('u'), 0.6)} (${columns()})`,
    () => `add index ${named('e')} ((${expression()}))`,
    () => `drop index ${nameIn(distinct)}`,
    () =>
      `rename index ${nameIn(distinct.filter((index) => !schema.columns[index.columns[0]].systemHidden))} to x${step}`,
    () => `add ${maybe(`constraint k${step}`, 0.5)} check (${name} is not null or ${name} is null)`,
    () => `drop check ${nameIn(schema.checks)}`,
    () => (schema.primaryKey.length > 0 ? 'drop primary key' : `add primary key (${columns()})`),
    () => `add ${maybe(`constraint f${step}`, 0.5)} foreign key (${integer()}) references parent (id)`,
    () =>
      random.pick([`comment 'table ${step}'`, `auto_increment = ${(step + 1) * 500}`, 'collate utf8mb4_general_ci']),
  ];
  return `alter table ${table} ${random.pick(actions)()}`.replace(/ +/g, ' ').trim();
}
