import { type ColumnPair, diffSchemas, type RootValue, type Schema, type TableDelta } from '@rowhouse/history';
import {
  indexedExpression,
  printColumn,
  printCreateTable,
  printForeignKey,
  quoteName,
  quoteString,
} from '@rowhouse/sql';
import { sqlForeignKey, sqlSchemaOf } from '../tables/sql-schema.ts';

/** What SHOW CREATE TABLE gives for a table of this root, without a semicolon. */
export function createTableStatement(root: RootValue, name: string): string | undefined {
  const table = root.table(name);
  const foreignKeys = root.foreignKeys.filter((key) => key.child.table === name).map((key) => sqlForeignKey(root, key));
  return table && printCreateTable(name, sqlSchemaOf(table.schema), { foreignKeys });
}

const becomesRequired = ({ from, to }: ColumnPair): boolean => from?.nullable === true && to?.nullable === false;

/** The columns of indexed expressions come and go with their indexes. */
function ownColumns(schema: Schema): Schema {
  if (!schema.columns.some((column) => column.systemHidden)) return schema;
  const columns = schema.columns.filter((column) => !column.systemHidden);
  return {
    ...schema,
    columns,
    primaryKey: schema.primaryKey.map((at) => columns.indexOf(schema.columns[at])),
    indexes: [],
  };
}

function columnActions(from: Schema, to: Schema): string[] {
  const { columns } = diffSchemas(from, to);
  const printed = (position: number) => {
    const column = sqlSchemaOf(to).columns[position];
    const waits = columns.some((pair) => pair.toPosition === position && becomesRequired(pair));
    return printColumn(waits ? { ...column, nullable: true, autoIncrement: false } : column, to.collation);
  };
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

/** What goes comes first, so that each statement is valid when it runs. */
function looseningActions({ foreignKeys }: TableDelta, from: Schema, to: Schema): string[] {
  const { indexes, checks, primaryKeyChanged } = diffSchemas(from, to);
  return [
    ...foreignKeys.flatMap((key) => (key.from ? [`DROP FOREIGN KEY ${quoteName(key.name)}`] : [])),
    ...checks.flatMap((check) => (check.from ? [`DROP CONSTRAINT ${quoteName(check.name)}`] : [])),
    ...indexes.flatMap((index) => (index.from ? [`DROP INDEX ${quoteName(index.name)}`] : [])),
    ...(primaryKeyChanged && from.primaryKey.length > 0 ? ['DROP PRIMARY KEY'] : []),
    ...(from.collation === to.collation ? [] : [`COLLATE=${quoteString(to.collation)}`]),
    ...(from.comment === to.comment ? [] : [`COMMENT=${quoteString(to.comment)}`]),
    ...columnActions(ownColumns(from), ownColumns(to)),
  ];
}

function tighteningActions(toRoot: RootValue, { foreignKeys }: TableDelta, from: Schema, to: Schema): string[] {
  const { columns, indexes, checks, primaryKeyChanged } = diffSchemas(from, to);
  const keyList = (positions: readonly number[], prefixes: readonly number[] = []) =>
    positions
      .map(
        (column, at) =>
          indexedExpression(sqlSchemaOf(to).columns[column]) ??
          quoteName(to.columns[column].name) + (prefixes[at] ? `(${prefixes[at]})` : ''),
      )
      .join(',');
  return [
    ...columns
      .filter(becomesRequired)
      .map((pair) => `MODIFY COLUMN ${printColumn(sqlSchemaOf(to).columns[pair.toPosition], to.collation)}`),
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
  ];
}

export interface SchemaStatements {
  readonly beforeRows: readonly string[];
  /** New constraints, which the old rows need not meet. */
  readonly afterRows: readonly string[];
}

/** The statements that give a table its newer name and schema. */
export function schemaStatements(toRoot: RootValue, delta: TableDelta): SchemaStatements {
  const { name, fromName, from, to } = delta;
  if (!from || !to)
    return {
      beforeRows: [to ? `${createTableStatement(toRoot, name)};` : `DROP TABLE ${quoteName(name)};`],
      afterRows: [],
    };
  const altering = (action: string) => `ALTER TABLE ${quoteName(name)} ${action};`;
  const renaming = fromName === name ? [] : [`RENAME TABLE ${quoteName(fromName as string)} TO ${quoteName(name)};`];
  return {
    beforeRows: [...renaming, ...looseningActions(delta, from.schema, to.schema).map(altering)],
    afterRows: tighteningActions(toRoot, delta, from.schema, to.schema).map(altering),
  };
}
