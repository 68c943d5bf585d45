// What stands in FROM.

import type { Expression, Join, ObjectName, TableExpression } from '@rowhouse/sql';
import { bindScan } from '@rowhouse/sql/binding';
import { contextOf, variableNode } from '../binding/nodes.ts';
import { pivot, unpivot } from '../binding/pivots.ts';
import { column, valuesQuery } from '../binding/queries.ts';
import { tableFunctionCall, tableOrView } from '../binding/routine-calls.ts';
import { asTexts, generateSeries, type Naming, rowSource, stringSplit } from '../binding/row-sources.ts';
import { isSystemView, systemView } from '../catalog/system-views.ts';
import { notSupported, TsqlError } from '../errors.ts';
import { openJson, type ShreddedColumn } from '../json/open-json.ts';
import { transitionName } from '../writes/triggers.ts';
import { openXml, xmlNodes } from '../xml/methods.ts';
import { functionArguments, SUMMARIES, summary } from './calls.ts';
import { objectNameOf, splitSchema } from './names.ts';
import type { Reader } from './reader.ts';
import { scalarType } from './types.ts';
import { xmlPath } from './xml-paths.ts';

const LOCKING_HINTS = ['updlock', 'xlock', 'holdlock', 'serializable', 'tablockx'];
const OUTSIDE_SOURCES = /^(openrowset|openquery|opendatasource|containstable|freetexttable|changetable)$/;
const ARITIES: Readonly<Record<string, readonly [number, number]>> = {
  openjson: [1, 2],
  openxml: [2, 3],
  string_split: [2, 3],
  generate_series: [2, 3],
};

/** These words begin a clause or a statement, though they are not reserved. */
export function atAlias(reader: Reader): boolean {
  const isClause =
    ['output', 'using', 'offset', 'throw', 'go'].includes(reader.token.key) ||
    (reader.at('window') && reader.peek(2).key === 'as');
  return reader.atName() && !isClause && reader.peek().key !== ':';
}

export const aliasIn = (reader: Reader): string | undefined =>
  reader.accept('as') || atAlias(reader) ? reader.name() : undefined;

function naming(reader: Reader, otherwise?: string): Naming {
  const written = aliasIn(reader);
  const alias = written ?? otherwise;
  if (alias === undefined) throw reader.syntaxError();
  return {
    alias,
    columns:
      written !== undefined && reader.at('(') && reader.atName(1)
        ? reader.bracketedList(() => reader.name())
        : undefined,
  };
}

/** Only the hints that lock have any effect. */
export function tableHints(reader: Reader): void {
  if (!reader.at('( nolock') && !(reader.at('with (') && reader.accept('with'))) return;
  if (reader.skipBrackets().some((hint) => LOCKING_HINTS.includes(hint))) reader.facts.locks = true;
}

export function tableName(reader: Reader): ObjectName {
  if (reader.token.kind !== 'variable') return reader.objectName();
  if (!reader.atTableVariable())
    throw new TsqlError(1087, `Must declare the table variable "${reader.token.text}".`, { severity: 15 });
  return { name: reader.next().text };
}

export function namedTable(reader: Reader, given: ObjectName, written?: string, asOf?: Expression): TableExpression {
  const key = given.name.toLowerCase();
  const { commonTables } = reader.facts;
  const table = { kind: 'table', ...given, alias: written ?? splitSchema(given.name).name, asOf } as const;
  if (!given.database && commonTables.has(key)) return commonTables.set(key, true) && table;
  if (reader.routine?.kind === 'trigger' && (key === 'inserted' || key === 'deleted'))
    return { ...table, name: transitionName(key) };
  if (key[0] === '#' && reader.routine?.kind === 'function')
    throw new TsqlError(2772, 'Cannot access temporary tables from within a function.');
  if (key[0] === '@') return table;
  if (!/^(sys\.|information_schema\.|sysobjects$)/.test(key)) return tableOrView(table, reader.grammar);
  if (!isSystemView(key) || given.database)
    throw notSupported(`The system view ${[given.database, key].filter(Boolean).join('.')}`);
  return {
    kind: 'custom',
    alias: table.alias,
    bind: (scope) => bindScan(systemView(key, contextOf(scope)), table.alias, 'sys'),
  };
}

function shreddedColumns(reader: Reader): ShreddedColumn[] {
  return reader.bracketedList(() => ({
    name: reader.name(),
    type: scalarType(reader),
    path: reader.atString() ? reader.string() : undefined,
    asJson: reader.accept('as json'),
  }));
}

function tableFunction(reader: Reader, parts: readonly string[]): TableExpression {
  const last = parts[parts.length - 1];
  if (last === 'nodes' && parts.length > 1)
    return xmlNodes(
      column(parts[parts.length - 2], parts.at(-3)),
      reader.bracketed(() => xmlPath(reader)),
      naming(reader),
    );
  const name = parts.length === 1 ? last.toLowerCase() : '';
  if (OUTSIDE_SOURCES.test(name)) throw notSupported(name.toUpperCase());
  if (!Object.hasOwn(ARITIES, name) && !name.startsWith('dolt_'))
    return tableFunctionCall(objectNameOf(parts), functionArguments(reader), naming(reader, last), reader.grammar);
  const args = reader.bracketed(() => (reader.at(')') ? [] : reader.list(() => reader.value())));
  if (name.startsWith('dolt_')) return { kind: 'tableFunction', name, args, alias: aliasIn(reader) ?? name };
  if (args.length < ARITIES[name][0] || args.length > ARITIES[name][1])
    throw new TsqlError(189, `The ${name} function requires ${ARITIES[name].join(' to ')} argument(s).`);
  if (name === 'string_split') return stringSplit(args, naming(reader, name));
  if (name === 'generate_series') return generateSeries(args, naming(reader, name));
  const columns = reader.at('with (') && reader.accept('with') ? shreddedColumns(reader) : undefined;
  if (name === 'openjson')
    return rowSource(name, args, naming(reader, name), (bound, scope) => ({
      ...openJson(columns),
      args: asTexts(bound, scope),
    }));
  if (!columns) throw notSupported('OPENXML without a list of columns');
  return openXml(args, columns, naming(reader, name));
}

function bracketedSource(reader: Reader, lateral: boolean): TableExpression {
  let ahead = 1;
  while (reader.peek(ahead).key === '(') ahead++;
  const { key } = reader.peek(ahead);
  if (['insert', 'update', 'delete', 'merge'].includes(key))
    throw notSupported(`${key.toUpperCase()} as a table in FROM`);
  if (key !== 'select' && key !== 'values') return reader.bracketed(() => joins(reader));
  const rows = (): Expression[][] => reader.list(() => reader.bracketedList(() => reader.value()));
  const query = reader.bracketed(() => (reader.accept('values') ? valuesQuery(rows()) : reader.grammar.query(reader)));
  return { kind: 'derived', query, ...naming(reader), lateral };
}

function plainSource(reader: Reader, lateral: boolean): TableExpression {
  if (reader.at('(')) return bracketedSource(reader, lateral);
  if (reader.token.kind === 'variable' && reader.peek().key === '.') {
    const subject = variableNode(reader.variable());
    reader.expect('. nodes');
    return xmlNodes(
      subject,
      reader.bracketed(() => xmlPath(reader)),
      naming(reader),
    );
  }
  const parts = reader.token.kind === 'variable' ? [tableName(reader).name] : reader.dottedName();
  if (reader.at('(') && !reader.at('( nolock') && !reader.at('( select')) return tableFunction(reader, parts);
  const asOf = reader.acceptOne('for system_time as of', 'as of') && reader.value();
  const alias = aliasIn(reader);
  if (reader.at('tablesample') || reader.at('for system_time'))
    throw notSupported(reader.at('for') ? 'FOR SYSTEM_TIME, other than AS OF,' : 'TABLESAMPLE');
  tableHints(reader);
  return namedTable(reader, objectNameOf(parts), alias, asOf);
}

function pivoted(reader: Reader, from: TableExpression): TableExpression {
  const names = (): string[] => reader.expect('in') && reader.bracketedList(() => reader.name());
  const isPivot = reader.expect('pivot', 'unpivot') === 'pivot';
  reader.expect('(');
  const first = reader.name();
  if (isPivot && !SUMMARIES.has(first.toLowerCase()))
    throw new TsqlError(195, `'${first}' is not a recognized aggregate function.`);
  const measure = isPivot ? reader.bracketed(() => reader.value()) : undefined;
  reader.expect('for');
  const key = reader.dottedName().at(-1) as string;
  const listed = names();
  reader.expect(')');
  const { alias } = naming(reader);
  return measure
    ? pivot(from, measure, (value) => summary(first.toLowerCase(), [value]), column(key), listed, alias)
    : unpivot(from, first, key, listed, alias);
}

function joinType(reader: Reader): Join['type'] | undefined {
  if (reader.accept('join')) return 'inner';
  const type = reader.acceptOne('inner', 'left', 'right', 'full');
  if (!type) return undefined;
  reader.accept('outer');
  reader.acceptOne('loop', 'hash', 'merge');
  reader.expect('join');
  return type;
}

export function joins(reader: Reader): TableExpression {
  let left = plainSource(reader, false);
  for (;;) {
    const crossing = reader.acceptOne('cross join', 'cross apply', 'outer apply');
    const type = crossing ? undefined : joinType(reader);
    if (crossing)
      left = {
        kind: 'join',
        type: crossing === 'outer apply' ? 'left' : 'inner',
        left,
        right: plainSource(reader, crossing !== 'cross join'),
      };
    else if (type) {
      // `a JOIN b JOIN c ON x ON y` nests to the right.
      const right = reader.nested(() => joins(reader));
      reader.expect('on');
      left = { kind: 'join', type, left, right, on: reader.condition() };
    } else if (reader.at('pivot') || reader.at('unpivot')) left = pivoted(reader, left);
    else return left;
  }
}

export function fromClause(reader: Reader): TableExpression {
  return reader.list(() => joins(reader)).reduce((left, right) => ({ kind: 'join', type: 'inner', left, right }));
}
