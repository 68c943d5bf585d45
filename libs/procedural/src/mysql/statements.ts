import { type ColumnReference, type Expression, SqlError } from '@rowhouse/sql';
import { sameName, variableTarget } from '@rowhouse/sql/extension';
import { newLabel } from '../machine/builder.ts';
import type { Cursor, Label } from '../machine/program.ts';
import type { Block, Body } from './body.ts';
import { declarations } from './declarations.ts';
import { plainSql } from './plain-sql.ts';
import { checkTarget, getDiagnostics, signal } from './signals.ts';

export function statement(body: Body): void {
  const { parser } = body;
  const outer = parser.descend();
  body.line = parser.lineOf(parser.token);
  const label = parser.atName() && parser.peek().key === ':' ? parser.name() : undefined;
  if (label !== undefined) parser.advance();
  if (label !== undefined || parser.atAny('begin', 'loop', 'while', 'repeat')) labelled(body, label);
  else unlabelled(body);
  parser.ascend(outer);
}

function unlabelled(body: Body): void {
  const { parser } = body;
  const word = parser.acceptAny(
    'if',
    'case',
    'leave',
    'iterate',
    'return',
    'open',
    'fetch',
    'close',
    'signal',
    'resignal',
    'get',
  );
  switch (word) {
    case 'if':
      branches(body, 'elseif', (condition) => condition);
      parser.expectAll('end', 'if');
      break;
    case 'case':
      body.within(() => caseStatement(body));
      break;
    case 'leave':
    case 'iterate':
      body.emit({ kind: 'jump', target: jumpTarget(body, word) });
      break;
    case 'return':
      if (body.kind !== 'function') throw new SqlError(1313, 'RETURN is only allowed in a FUNCTION');
      body.emit({ kind: 'return', value: parser.expression() });
      break;
    case 'open':
    case 'close':
      body.emit({ kind: word, cursor: namedCursor(body) });
      break;
    case 'fetch':
      fetch(body);
      break;
    case 'signal':
    case 'resignal':
      signal(body, word === 'resignal');
      break;
    case 'get':
      getDiagnostics(body);
      break;
    default:
      if (parser.at('declare')) throw parser.syntaxError('DECLARE belongs at the start of a BEGIN ... END block');
      plainSql(body);
  }
}

function statements(body: Body): void {
  do {
    statement(body);
    body.parser.expect(';');
  } while (!body.parser.atAny('end', 'else', 'elseif', 'when', 'until'));
}

function labelled(body: Body, name: string | undefined): void {
  const { parser, labels } = body;
  if (name !== undefined && labels.some((other) => sameName(other.name, name)))
    throw new SqlError(1309, `Redefining label ${name}`);
  const word = parser.expectAny('begin', 'loop', 'while', 'repeat');
  const start = body.place();
  const end = newLabel();
  if (name !== undefined) body.labels = [...labels, { name, end, start: word === 'begin' ? undefined : start }];
  if (word === 'begin') body.within(() => block(body, end));
  else loop(body, word, start, end);
  body.place(end);
  body.labels = labels;
  if (name === undefined || !parser.atName()) return;
  const closing = parser.name();
  if (!sameName(closing, name)) throw new SqlError(1310, `End-label ${closing} without match`);
}

function block(body: Body, end: Label): void {
  const declared: Block = { conditions: new Map(), cursors: new Map() };
  body.blocks.push(declared);
  declarations(body, declared, end, statement);
  if (!body.parser.at('end')) statements(body);
  body.parser.expect('end');
  body.blocks.pop();
}

function test(body: Body, otherwise: Label, end: Label, adapt = (condition: Expression) => condition): void {
  body.line = body.parser.lineOf(body.parser.token);
  body.emit({ kind: 'jumpUnless', condition: adapt(body.parser.expression()), target: otherwise }, end);
}

function loop(body: Body, word: 'loop' | 'while' | 'repeat', start: Label, end: Label): void {
  const { parser } = body;
  if (word === 'while') {
    test(body, end, end);
    parser.expect('do');
  }
  statements(body);
  if (word === 'repeat') {
    parser.expect('until');
    test(body, start, end);
  } else body.emit({ kind: 'jump', target: start });
  parser.expectAll('end', word);
}

/** From the first condition of an IF or CASE to its END. */
function branches(
  body: Body,
  next: 'elseif' | 'when',
  adapt: (condition: Expression) => Expression,
  end = newLabel(),
): void {
  const { parser } = body;
  do {
    const otherwise = newLabel();
    test(body, otherwise, end, adapt);
    parser.expect('then');
    statements(body);
    body.emit({ kind: 'jump', target: end });
    body.place(otherwise);
  } while (parser.accept(next));
  if (parser.accept('else')) statements(body);
  else if (next === 'when') body.emit({ kind: 'fail', code: 1339, message: 'Case not found for CASE statement' });
  body.place(end);
}

function caseStatement(body: Body): void {
  const { parser } = body;
  const end = newLabel();
  // No declared name can end in a space.
  const subject: ColumnReference | undefined = parser.at('when') ? undefined : { kind: 'column', name: 'case ' };
  if (subject) {
    body.declare([subject]);
    body.emit({ kind: 'assign', targets: [subject], value: parser.expression() }, end);
  }
  parser.expect('when');
  branches(
    body,
    'when',
    (right) => (subject ? { kind: 'comparison', operator: '=', left: subject, right } : right),
    end,
  );
  parser.expectAll('end', 'case');
}

function jumpTarget(body: Body, word: 'leave' | 'iterate'): Label {
  const name = body.parser.name('a label');
  const found = body.labels.findLast((label) => sameName(label.name, name));
  const target = word === 'leave' ? found?.end : found?.start;
  if (!target) throw new SqlError(1308, `${word.toUpperCase()} with no matching label: ${name}`);
  return target;
}

function namedCursor(body: Body): Cursor {
  const name = body.parser.name('a cursor name');
  const cursor = body.lookUp(name, (block) => block.cursors);
  if (!cursor) throw new SqlError(1324, `Undefined CURSOR: ${name}`);
  return cursor;
}

function fetch(body: Body): void {
  const { parser } = body;
  if (!parser.acceptAll('next', 'from')) parser.accept('from');
  const cursor = namedCursor(body);
  parser.expect('into');
  body.emit({ kind: 'fetch', cursor, targets: parser.list(() => checkTarget(body, variableTarget(parser))) });
}
