import type { ColumnReference, Expression } from '@rowhouse/sql';
import { Json } from '@rowhouse/values';
import { newLabel } from '../../machine/builder.ts';
import type { Label } from '../../machine/program.ts';
import { fail, refuse } from '../errors.ts';
import type { Portal } from '../session.ts';
import { allRows } from '../statements/query.ts';
import { numberOf, type Parsed } from '../syntax/ast.ts';
import { variableReference } from '../syntax/clauses.ts';
import { elementsOf, nodesOf, unpackRecord } from '../types/containers.ts';
import { recordOf, TYPES } from '../types/types.ts';
import type { Body } from './body.ts';
import { comparingStep } from './counting.ts';
import { cursorVariable, openBound, portalStorer } from './cursors.ts';
import { findDeclaration } from './names.ts';
import { compileRows, readSource } from './sql.ts';
import { compileValue, computing, withValue } from './steps.ts';

/** Reads statements up to END. */
type ReadStatements = () => void;

export function jumpWhen(body: Body, condition: Parsed<Expression>, wanted: boolean, target: Label): void {
  body.operation((site) => {
    const { frame } = site.activation;
    const jump = (value: unknown): void => {
      if (Boolean(value) === wanted) frame.position = target.position;
    };
    return comparingStep(
      site,
      condition.node,
      wanted,
      target,
      withValue(site, condition, () => jump, TYPES.bool),
    );
  });
}

interface Loop {
  readonly label: string | undefined;
  readonly next: Label;
  readonly end: Label;
  readonly readStatements: ReadStatements;
}

function loopBody(body: Body, { label, next, end, readStatements }: Loop, leave?: () => void): void {
  const { line, subject } = body;
  body.parser.expect('loop');
  body.inside({ label, next, end, leave }, readStatements);
  body.parser.expect('end', 'loop');
  Object.assign(body, { line, subject });
}

function integerLoop(body: Body, loop: Loop, name: string): void {
  const { parser } = body;
  const sign = parser.accept('reverse') ? -1 : 1;
  const { node: bounds, facts } = parser.unit(() => {
    const first = parser.expression();
    parser.expect('..');
    return [first, parser.expression(), parser.accept('by') ? parser.expression() : numberOf(1)];
  });
  // The count is kept apart from the variable, which the body may change.
  const [count, last, step] = bounds.map(() => body.newSlot());
  const variable = body.newSlot();
  body.operation((site) =>
    computing(site, facts, (env) => {
      const { slots, frame } = site.activation;
      const values = bounds.map((bound) => compileValue(site, bound, env, TYPES.int4));
      return () => {
        const [from, to, by] = values.map(
          ({ evaluate }, at) =>
            (evaluate() as number | null) ??
            fail('22004', `${['lower bound', 'upper bound', 'BY value'][at]} of FOR loop cannot be null`),
        );
        if (by <= 0) fail('22023', 'BY value of FOR loop must be greater than zero');
        slots[variable].type = TYPES.int4;
        slots[count].value = slots[variable].value = from;
        slots[last].value = (to - from) * sign < 0 ? null : to;
        slots[step].value = by * sign;
        if (slots[last].value === null) frame.position = loop.end.position;
      };
    }),
  );
  const start = body.place();
  body.name(name, { name, slot: variable, isFixed: true }, loop.label);
  loopBody(body, loop);
  body.place(loop.next);
  body.operation(({ activation: { slots, frame } }) => () => {
    const next = (slots[count].value as number) + (slots[step].value as number);
    if (((slots[last].value as number) - next) * sign < 0) return undefined;
    slots[count].value = slots[variable].value = next;
    frame.position = start.position;
    return undefined;
  });
  body.place(loop.end);
  body.action((activation) => activation.setFound(activation.slots[last].value !== null));
}

/** Walks the rows that the operations before it put in the slot. */
function rowLoop(
  body: Body,
  loop: Loop,
  slot: number,
  targets: readonly ColumnReference[],
  close?: () => void,
  clearsWhenEmpty = true,
): void {
  body.place(loop.next);
  body.operation((site) => {
    const { slots, frame } = site.activation;
    const store = portalStorer(site, targets);
    return () => {
      const portal = slots[slot].portal as Portal;
      const row = portal.rows[portal.position++];
      if (row || (clearsWhenEmpty && portal.position === 1)) store(portal, row);
      if (!row) frame.position = loop.end.position;
      return undefined;
    };
  });
  loopBody(body, loop, close);
  body.jump(loop.next);
  body.place(loop.end);
  close?.();
  body.action((activation) => {
    activation.setFound((activation.slots[slot].portal as Portal).rows.length > 0);
    activation.slots[slot].portal = undefined;
  });
}

function cursorLoop(body: Body, loop: Loop, name: string): void {
  const cursor = cursorVariable(body);
  openBound(
    body,
    cursor,
    body.cursors.get(cursor) ?? fail('42601', 'cursor FOR loop must use a bound cursor variable'),
  );
  const { slot } = body.variable(name, loop.label);
  const rows = body.newSlot();
  body.action(({ slots, session }) => {
    Object.assign(slots[slot], { type: recordOf(undefined), isShapeless: true });
    slots[rows].portal = session.portals.get(slots[cursor.slot].value as string);
  });
  // A COMMIT in the loop may have closed it already.
  rowLoop(body, loop, rows, [{ kind: 'column', name }], () =>
    body.action(({ slots, session }) => void session.portals.delete(slots[cursor.slot].value as string)),
  );
}

/** Whether a `..` comes before the word LOOP, outside any brackets. */
function atRange({ parser }: Body): boolean {
  for (
    let distance = 0, depth = 0;
    parser.peek(distance).type !== 'end' && (depth > 0 || parser.peek(distance).key !== 'loop');
    distance++
  ) {
    const { key } = parser.peek(distance);
    if (key === '..' && depth === 0) return true;
    depth += Number(key === '(') - Number(key === ')');
  }
  return false;
}

function forLoop(body: Body, loop: Loop): void {
  const { parser } = body;
  const targets = parser.list(() => variableReference(parser));
  parser.expect('in');
  if (atRange(body)) {
    integerLoop(body, loop, targets[0].name);
  } else if (parser.atName() && !parser.at('execute') && findDeclaration(body.names, parser.token.value)) {
    cursorLoop(body, loop, targets[0].name);
  } else {
    for (const target of targets) body.target(target);
    const source = readSource(body);
    const slot = body.newSlot();
    body.operation((site) =>
      source(site, (parsed, env) => {
        const query = compileRows(parsed, env);
        return function* readRows() {
          site.activation.slots[slot].portal = {
            columns: query.columns,
            rows: yield* allRows(query),
            position: 0,
            outlivesTransaction: false,
          };
        };
      }),
    );
    rowLoop(body, loop, slot, targets);
  }
}

function foreachLoop(body: Body, loop: Loop): void {
  const { parser } = body;
  const targets = parser.list(() => body.target(variableReference(parser)));
  const slice = parser.accept('slice') ? Number(parser.integer()) : 0;
  if (slice > 1) refuse('FOREACH with a SLICE above 1');
  parser.expect('in', 'array');
  const array = body.value();
  const slot = body.newSlot();
  body.operation((site) =>
    withValue(site, array, (type) => {
      if (type.kind !== 'array' && type.kind !== 'unknown')
        fail('42804', `FOREACH expression must yield an array, not type ${type.name}`);
      const member = type.kind !== 'array' || slice > 0 ? type : type.element;
      const fields = (member.kind === 'record' && member.fields) || [{ name: '', type: member }];
      const columns = fields.map((field) => ({ name: field.name, type: field.type.sql, nullable: true }));
      return (value) => {
        if (value === null || type.kind !== 'array') fail('22004', 'FOREACH expression must not be null');
        const isFlat = !Array.isArray(nodesOf(value)[0]);
        const members =
          slice === 0 ? elementsOf(value, type) : isFlat ? [value] : nodesOf(value).map((node) => Json.of(node));
        const rows = members.map((each) => (member.kind === 'record' ? unpackRecord(each, fields) : [each]));
        site.activation.slots[slot].portal = { columns, rows, position: 0, outlivesTransaction: false };
      };
    }),
  );
  rowLoop(body, loop, slot, targets, undefined, false);
}

/** From its first word to END LOOP. */
export function loopStatement(body: Body, label: string | undefined, readStatements: ReadStatements): void {
  const { parser, names } = body;
  const loop: Loop = { label, next: newLabel(), end: newLabel(), readStatements };
  if (parser.accept('for')) forLoop(body, loop);
  else if (parser.accept('foreach')) foreachLoop(body, loop);
  else {
    // The test stands at the foot, which spares each round a jump.
    const condition = parser.accept('while') ? body.value() : undefined;
    if (condition) body.jump(loop.next);
    const start = body.place();
    loopBody(body, loop);
    body.place(loop.next);
    if (condition) jumpWhen(body, condition, true, start);
    else body.jump(start);
    body.place(loop.end);
  }
  body.names = names;
}

/** From after the word EXIT or CONTINUE. */
export function leaveLoop(body: Body, exits: boolean): void {
  const { parser, enclosures } = body;
  const word = exits ? 'EXIT' : 'CONTINUE';
  const label = parser.atName() ? parser.name() : undefined;
  const depth = enclosures.findLastIndex((enclosure) =>
    label === undefined ? enclosure.next : enclosure.label === label,
  );
  if (depth < 0)
    fail(
      '42601',
      label === undefined
        ? `${word} cannot be used outside a loop`
        : `there is no label "${label}" attached to any block or loop enclosing this statement`,
    );
  const target = exits
    ? enclosures[depth].end
    : (enclosures[depth].next ?? fail('42601', `block label "${label}" cannot be used in CONTINUE`));
  const condition = parser.accept('when') ? body.value() : undefined;
  const past = newLabel();
  if (condition && !enclosures.slice(depth + 1).some(({ leave }) => leave)) jumpWhen(body, condition, true, target);
  else {
    if (condition) jumpWhen(body, condition, false, past);
    body.leave(depth + 1);
    body.jump(target);
  }
  body.place(past);
}
