// Reads a routine's body, in PL/pgSQL or in SQL, into a program for the machine.

import { descendantsOf, type Expression, SqlError } from '@rowhouse/sql';
import { isOutput, type Routine, wildcardOf } from '../catalog/routines.ts';
import { withContext } from '../engine-errors.ts';
import { fail } from '../errors.ts';
import { type CreateRoutine, formOf, itemOf, type Parsed, type Statement, selectOf } from '../syntax/ast.ts';
import { statement } from '../syntax/statements.ts';
import { isBaseKind } from '../types/types.ts';
import { Body } from './body.ts';
import { addingValue, returningLastStatement } from './results.ts';
import { discarding, writtenSource } from './sql.ts';
import { labelled } from './statements.ts';
import { needsStatement } from './steps.ts';
import { fillSlot } from './variables.ts';

/** They follow the parameters, of which a trigger function has none. */
export const TRIGGER_VARIABLES =
  'new old tg_name tg_when tg_level tg_op tg_relid tg_relname tg_table_name tg_table_schema tg_nargs tg_argv'.split(
    ' ',
  );

function declareParameters(body: Body, routine: CreateRoutine | undefined): void {
  const isSql = routine?.language === 'sql';
  const found = body.newSlot();
  if (!isSql) body.name('found', { name: 'found', slot: found, isFixed: true }, routine?.name);
  let position = 0;
  for (const { name, mode, type } of routine?.parameters ?? []) {
    const declaration = {
      name: name ?? `$${position + 1}`,
      slot: body.newSlot(),
      isFixed: isBaseKind(type.name) && !type.copies,
    };
    if (isSql && (mode === 'out' || mode === 'column')) continue;
    body.name(`$${++position}`, declaration, routine?.name);
    if (name !== undefined) body.name(name, declaration, routine?.name);
  }
  if (routine?.returns && wildcardOf(routine.returns) && !isSql) {
    const { slot } = body.variable('$0', routine.name);
    body.action(({ slots, routine: called }) => fillSlot(slots[slot], (called as Routine).returns, null));
  }
  if (routine?.returns?.name === 'trigger')
    for (const name of TRIGGER_VARIABLES) body.variable(name, routine.name, { isFixed: name.startsWith('tg_') });
}

const givesValue = (routine: CreateRoutine): boolean =>
  routine.parameters.some(isOutput) || (routine.returns !== undefined && routine.returns.name !== 'void');

/** The expression of `SELECT a + b`, which needs no query to compute. */
function loneValue({ node, text, facts }: Parsed): Parsed<Expression> | undefined {
  const query = node.kind === 'query' ? node.query : undefined;
  if (
    query?.kind !== 'select' ||
    query.from ||
    query.where ||
    query.having ||
    query.limit ||
    query.with ||
    query.items.length !== 1
  )
    return undefined;
  const [item] = query.items;
  if (item.kind !== 'expression') return undefined;
  const own = {
    ...facts,
    readsTables: descendantsOf(item.expression).some((part) => 'query' in part || formOf(part)?.is === 'arrayQuery'),
  };
  return needsStatement(own) ? undefined : { node: item.expression, text, facts: own };
}

function readSql(body: Body, routine: CreateRoutine): void {
  const { parser } = body;
  body.onConflict = 'use_column';
  const read = (): Statement =>
    parser.accept('return')
      ? { kind: 'query', query: selectOf([itemOf(parser.expression())]), locks: false }
      : statement(parser);
  while (parser.accept(';'));
  if (parser.atEnd() && givesValue(routine)) fail('42P13', 'the function has no statement to give its result');
  while (!parser.atEnd()) {
    body.startStatement('SQL statement');
    const parsed: Parsed = parser.unit(read);
    if (!parser.atEnd()) parser.unexpected();
    while (parser.accept(';'));
    const use = parser.atEnd() && givesValue(routine) ? returningLastStatement : discarding;
    const isComposite = routine.parameters.filter(isOutput).length > 1 || !isBaseKind(routine.returns?.name ?? '');
    body.sqlStatements.push({ parsed, use });
    const value = use === discarding || routine.returnsSet || isComposite ? undefined : loneValue(parsed);
    body.mayPause ||= !value;
    body.operation((site) => (value ? addingValue(site, value) : writtenSource(parsed)(site, use)));
  }
}

function readPlpgsql(body: Body, routine: CreateRoutine | undefined): void {
  const { parser } = body;
  while (parser.accept('#')) {
    if (parser.expectAny('variable_conflict', 'print_strict_params') === 'print_strict_params') parser.take();
    else body.onConflict = parser.expectAny('error', 'use_variable', 'use_column');
  }
  labelled(body, true);
  body.mayPause ||= needsStatement(parser.facts);
  parser.accept(';');
  if (parser.token.type !== 'end') parser.unexpected();
  if (routine && givesValue(routine) && !routine.returnsSet && !routine.parameters.some(isOutput)) {
    body.action(() => fail('2F005', 'control reached end of function without RETURN'));
  }
}

/** Without a routine, it is DO's. */
export function readProgram(text: string, routine: CreateRoutine | undefined): Body {
  const body = new Body(text, routine);
  try {
    declareParameters(body, routine);
    if (routine?.language === 'sql') readSql(body, routine);
    else readPlpgsql(body, routine);
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    const line = text
      .slice(0, body.parser.previousEnd + 1)
      .trimEnd()
      .split('\n').length;

    throw withContext(error, `compilation of function "${routine?.name ?? 'inline_code_block'}" near line ${line}`);
  }
  return body;
}
