import { diffSchemas, type RootValue, type Schema, type TableDelta } from '@rowhouse/history';
import { printColumn, printCreateTable, printForeignKey, quoteName, quoteString } from '@rowhouse/sql';
import { sqlForeignKey, sqlSchemaOf } from '../tables/sql-schema.ts';

/** What SHOW CREATE TABLE gives for a table of this root, without a semicolon. */
export function createTableStatement(root: RootValue, name: string): string | undefined {
  const table = root.table(name);
  const foreignKeys = root.foreignKeys.filter((key) => key.child.table === name).map((key) => sqlForeignKey(root, key));
  return table && printCreateTable(name, sqlSchemaOf(table.schema), { foreignKeys });
}

function columnActions(from: Schema, to: Schema): string[] {
  const { columns } = diffSchemas(from, to);
  const printed = (position: number) => printColumn(sqlSchemaOf(to).columns[position], to.collation);
  // The order of the columns so far, by their new positions, tells which need a place of their own.
  const order = columns
    .filter((pair) => pair.from && pair.to)
    .toSorted((a, b) => a.fromPosition - b.fromPosition)
    .map((pair) => pair.toPosition);
  const placement = (position: number): string => {
    const at = order.indexOf(position);
    const inPlace = at === position || (at < 0 && position === order.length);
    if (at >= 0) order.splice(at, 1);
    order.splice(position, 0, position);
    return inPlace ? '' : position === 0 ? ' FIRST' : ` AFTER ${quoteName(to.columns[position - 1].name)}`;
  };
  const dropped = columns.filter((pair) => !pair.to).map((pair) => `DROP ${quoteName(pair.name)}`);
  const others = columns.flatMap(({ from: old, to: column, fromPosition, toPosition }) => {
    if (!column) return [];
    const place = placement(toPosition);
    if (!old) return [`ADD ${printed(toPosition)}${place}`];
    const renamed = { ...sqlSchemaOf(from).columns[fromPosition], name: column.name };
    return [
      ...(old.name === column.name ? [] : [`RENAME COLUMN ${quoteName(old.name)} TO ${quoteName(column.name)}`]),
      ...(place === '' && printColumn(renamed, to.collation) === printed(toPosition)
        ? []
        : [`MODIFY COLUMN ${printed(toPosition)}${place}`]),
    ];
  });
  return [...dropped, ...others];
}

/** What goes comes first and what is new comes last, so that each statement is valid when it runs. */
function alterActions(toRoot: RootValue, { foreignKeys }: TableDelta, from: Schema, to: Schema): string[] {
  const { indexes, checks, primaryKeyChanged } = diffSchemas(from, to);
  const keyList = (columns: readonly number[], prefixes: readonly number[] = []) =>
    columns
      .map((column, at) => quoteName(to.columns[column].name) + (prefixes[at] ? `(${prefixes[at]})` : ''))
      .join(',');
  return [
    ...foreignKeys.flatMap((key) => (key.from ? [`DROP FOREIGN KEY ${quoteName(key.name)}`] : [])),
    ...checks.flatMap((check) => (check.from ? [`DROP CONSTRAINT ${quoteName(check.name)}`] : [])),
    ...indexes.flatMap((index) => (index.from ? [`DROP INDEX ${quoteName(index.name)}`] : [])),
    ...(primaryKeyChanged && from.primaryKey.length > 0 ? ['DROP PRIMARY KEY'] : []),
    ...(from.collation === to.collation ? [] : [`COLLATE=${quoteString(to.collation)}`]),
    ...columnActions(from, to),
    ...(primaryKeyChanged && to.primaryKey.length > 0 ? [`ADD PRIMARY KEY (${keyList(to.primaryKey)})`] : []),
    ...indexes.flatMap(({ name, to: index }) => {
      if (!index) return [];
      const kind = index.unique ? 'UNIQUE ' : index.kind === 'ordered' ? '' : `${index.kind.toUpperCase()} `;
      return [
        `ADD ${kind}INDEX ${quoteName(name)}(${keyList(index.columns, index.prefixLengths)})${index.comment && ` COMMENT ${quoteString(index.comment)}`}`,
      ];
    }),
    ...checks.flatMap(({ name, to: check }) =>
      check
        ? [`ADD CONSTRAINT ${quoteName(name)} CHECK (${check.expression})${check.enforced ? '' : ' NOT ENFORCED'}`]
        : [],
    ),
    ...foreignKeys.flatMap((key) => (key.to ? [`ADD ${printForeignKey(sqlForeignKey(toRoot, key.to))}`] : [])),
    ...(from.comment === to.comment ? [] : [`COMMENT=${quoteString(to.comment)}`]),
  ];
}

/** The statements that give a table its newer name and schema. */
export function schemaStatements(toRoot: RootValue, delta: TableDelta): string[] {
  const { name, fromName, from, to } = delta;
  if (!from || !to) return [to ? `${createTableStatement(toRoot, name)};` : `DROP TABLE ${quoteName(name)};`];
  return [
    ...(fromName === name ? [] : [`RENAME TABLE ${quoteName(fromName as string)} TO ${quoteName(name)};`]),
    ...(delta.schemaChanged ? alterActions(toRoot, delta, from.schema, to.schema) : []).map(
      (action) => `ALTER TABLE ${quoteName(name)} ${action};`,
    ),
  ];
}
