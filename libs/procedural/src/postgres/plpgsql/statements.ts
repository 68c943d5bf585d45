// Blocks, branches and assignment, and the choice among all statements.

import type { Expression } from '@rowhouse/sql';
import { newLabel } from '../../machine/builder.ts';
import { fail } from '../errors.ts';
import { endWithinRoutine } from '../statements/transactions.ts';
import { own, type Parsed } from '../syntax/ast.ts';
import { variableReference } from '../syntax/clauses.ts';
import { subscripts } from '../syntax/writes.ts';
import { resolved, TYPES } from '../types/types.ts';
import type { Handler } from './activation.ts';
import type { Body } from './body.ts';
import { summingStep } from './counting.ts';
import { cursorVariable, emitClose, fetch, open } from './cursors.ts';
import { declarations } from './declarations.ts';
import { jumpWhen, leaveLoop, loopStatement } from './loops.ts';
import { assert, getDiagnostics, raise, readCondition } from './raise.ts';
import { returnStatement } from './results.ts';
import { execute, perform, plainSql } from './sql.ts';
import { withValue } from './steps.ts';
import { fillSlot, storerFor } from './variables.ts';

function statementsUntil(body: Body, ...ends: string[]): void {
  while (!body.parser.atAny(...ends)) {
    body.parser.nested(() => statement(body));
    body.parser.expect(';');
  }
}

function ifStatement(body: Body): void {
  const { parser } = body;
  const end = newLabel();
  do {
    const otherwise = newLabel();
    jumpWhen(body, body.value(), false, otherwise);
    parser.expect('then');
    statementsUntil(body, 'elsif', 'elseif', 'else', 'end');
    if (!parser.at('end')) body.jump(end);
    body.place(otherwise);
    body.startStatement('IF');
  } while (parser.acceptAny('elsif', 'elseif'));
  if (parser.accept('else')) statementsUntil(body, 'end');
  parser.expect('end', 'if');
  body.place(end);
}

function caseStatement(body: Body): void {
  const { parser, names, line } = body;
  const end = newLabel();
  const subject = parser.at('when') ? undefined : body.value();
  // No one can write this name.
  const operand: Expression = { kind: 'column', name: '' };
  if (subject) {
    const slot = body.newSlot();
    body.operation((site) =>
      withValue(site, subject, (type) => (value) => fillSlot(site.activation.slots[slot], resolved(type), value)),
    );
    body.name('', { name: '', slot }, undefined);
  }
  parser.expect('when');
  do {
    const otherwise = newLabel();
    const test: Parsed<Expression> = subject
      ? parser.unit(() => ({ kind: 'in', operand, list: parser.expressions(), negated: false }))
      : body.value();
    Object.assign(body, { line, subject: 'CASE' });
    jumpWhen(body, test, false, otherwise);
    parser.expect('then');
    statementsUntil(body, 'when', 'else', 'end');
    body.jump(end);
    body.place(otherwise);
  } while (parser.accept('when'));
  Object.assign(body, { line, subject: 'CASE' });
  if (parser.accept('else')) statementsUntil(body, 'end');
  else body.action(() => fail('20000', 'case not found', { hint: 'CASE statement is missing ELSE part.' }));
  parser.expect('end', 'case');
  body.place(end);
  body.names = names;
}

function assignment(body: Body): void {
  const { parser } = body;
  const target = body.target(variableReference(parser));
  const value = parser.unit(() => {
    const indexes = subscripts(parser);
    parser.expectAny(':=', '=');
    return indexes.length === 0
      ? body.expression()
      : own({ is: 'replaceElement' }, target, body.expression(), ...indexes);
  });
  body.operation((site) =>
    summingStep(
      site,
      target,
      value.node,
      withValue(site, value, (type) => storerFor(site, target, type)),
    ),
  );
}

/** Whether the block that starts here has an EXCEPTION clause is known only at its end, so its guard is settled then. */
function block(body: Body, label: string | undefined): void {
  const { parser } = body;
  const end = newLabel();
  const handlers: Handler[] = [];
  const errorSlot = body.newSlot();
  const ifGuarded = (act: Parameters<Body['action']>[0]): void =>
    body.operation(({ activation }) => (handlers.length > 0 ? () => void act(activation) : () => undefined));
  const leave = (): void => ifGuarded((activation) => activation.leaveGuard(false));
  body.inside({ label, end }, () => {
    if (parser.at('declare')) declarations(body, label);
    body.startStatement('statement block');
    parser.expect('begin');
    ifGuarded((activation) => activation.enterGuard(handlers, errorSlot));
    body.inside({ end, leave }, () => statementsUntil(body, 'exception', 'end'));
    leave();
    if (!parser.accept('exception')) return;
    const [state, message] = ['sqlstate', 'sqlerrm'].map(
      (name) => body.variable(name, label, { constant: true, isFixed: true }).slot,
    );
    do {
      body.jump(end);
      parser.expect('when');
      const states: string[] = [];
      do states.push(parser.accept('others') ? 'others' : readCondition(body)[0]);
      while (parser.accept('or'));
      parser.expect('then');
      handlers.push({ states, start: body.place() });
      body.action(({ slots }) => {
        fillSlot(slots[state], TYPES.text, slots[errorSlot].error?.fields.code ?? null);
        fillSlot(slots[message], TYPES.text, slots[errorSlot].error?.fields.message ?? null);
      });
      body.inside({ end, handles: errorSlot }, () => statementsUntil(body, 'when', 'end'));
    } while (parser.at('when'));
  });
  parser.expect('end');
  body.place(end);
}

function endTransaction(body: Body, commits: boolean): void {
  if (!body.parser.accept('and', 'no', 'chain')) body.parser.accept('and', 'chain');
  body.operation(
    ({ activation }) =>
      () =>
        endWithinRoutine(activation.session, commits),
  );
}

/** By the first word, which is taken. */
const READERS = new Map<string, (body: Body) => void>([
  ['if', ifStatement],
  ['case', caseStatement],
  ['return', returnStatement],
  ['raise', raise],
  ['assert', assert],
  ['perform', perform],
  ['execute', execute],
  ['get', getDiagnostics],
  ['open', open],
  ['null', () => {}],
  ['exit', (body) => leaveLoop(body, true)],
  ['continue', (body) => leaveLoop(body, false)],
  ['fetch', (body) => fetch(body, false)],
  ['move', (body) => fetch(body, true)],
  ['close', (body) => emitClose(body, cursorVariable(body))],
  ['commit', (body) => endTransaction(body, true)],
  ['rollback', (body) => endTransaction(body, false)],
]);

/** Apart from their expressions, and the statements inside them, these take no time. */
const PROMPT_STATEMENTS = ['if', 'case', 'return', 'raise', 'assert', 'null', 'declare', 'begin'];

/** A block or a loop, with its label before and after. */
export function labelled(body: Body, onlyBlock = false): void {
  const { parser } = body;
  const label = parser.accept('<<') ? parser.name() : undefined;
  if (label !== undefined) parser.expect('>>');
  body.startStatement(parser.token.key.toUpperCase());
  if (onlyBlock || parser.atAny('declare', 'begin')) block(body, label);
  else loopStatement(body, label, () => statementsUntil(body, 'end'));
  const closing = parser.atName() ? parser.name() : label;
  if (closing !== label) fail('42601', `end label "${closing}" differs from block's label "${label ?? ''}"`);
}

function statement(body: Body): void {
  const { parser } = body;
  const { key, type } = parser.token;
  const assigns = (parser.atName() || type === 'parameter') && [':=', '=', '[', '.'].includes(parser.peek().key);
  const read = READERS.get(key);
  body.startStatement(assigns ? 'assignment' : read ? key.toUpperCase() : 'SQL statement');
  if (assigns) assignment(body);
  else if (parser.atAny('<<', 'declare', 'begin', 'loop', 'while', 'for', 'foreach')) labelled(body);
  else if (!read) plainSql(body);
  else {
    parser.take();
    read(body);
  }
  body.mayPause ||= !assigns && !PROMPT_STATEMENTS.includes(key);
}
