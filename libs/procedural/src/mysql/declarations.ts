import { isDeepStrictEqual } from 'node:util';
import { type Expression, resolveType, SqlError } from '@rowhouse/sql';
import { dataType } from '@rowhouse/sql/extension';
import { newLabel } from '../machine/builder.ts';
import type { ConditionPattern, Label } from '../machine/program.ts';
import type { Block, Body } from './body.ts';
import { conditionValue, namedCondition } from './signals.ts';

/** Reads the DECLAREs that open a block, in the order that MySQL insists on. `statement` reads a handler's body. */
export function declarations(body: Body, block: Block, end: Label, statement: (body: Body) => void): void {
  const { parser } = body;
  const names = new Set<string>();
  let reached: 'variables' | 'cursors' | 'handlers' = 'variables';
  while (parser.at('declare')) {
    body.line = parser.lineOf(parser.advance());
    const next = parser.peek().key;
    if (parser.atAny('continue', 'exit', 'undo')) {
      handler(body, end, statement);
      reached = 'handlers';
    } else if (next === 'cursor') {
      if (reached === 'handlers') throw new SqlError(1338, 'Cursor declaration after handler declaration');
      cursor(body, block);
      reached = 'cursors';
    } else if (reached !== 'variables') {
      throw new SqlError(1337, 'Variable or condition declaration after cursor or handler declaration');
    } else if (next === 'condition') condition(body, block);
    else variables(body, names);
    parser.expect(';');
  }
}

function variables(body: Body, declared: Set<string>): void {
  const { parser } = body;
  const names = parser.list(() => parser.name('a variable name'));
  for (const name of names) {
    if (declared.has(name.toLowerCase())) throw new SqlError(1331, `Duplicate variable: ${name}`);
    declared.add(name.toLowerCase());
  }
  const type = dataType(parser);
  resolveType(type, undefined, names[0]);
  const value: Expression = parser.accept('default') ? parser.expression() : { kind: 'null' };
  body.declare(names.map((name) => ({ name, type })));
  const targets = names.map((name) => ({ kind: 'column', name }) as const);
  // A default that reads its own variable sees NULL, not the value from an earlier call.
  if (value.kind !== 'null') body.emit({ kind: 'assign', targets, value: { kind: 'null' } });
  body.emit({ kind: 'assign', targets, value });
}

function condition({ parser }: Body, block: Block): void {
  const name = parser.name('a condition name');
  if (block.conditions.has(name.toLowerCase())) throw new SqlError(1332, `Duplicate condition: ${name}`);
  parser.expectAll('condition', 'for');
  block.conditions.set(name.toLowerCase(), conditionValue(parser));
}

function cursor(body: Body, block: Block): void {
  const { parser } = body;
  const name = parser.name('a cursor name');
  if (block.cursors.has(name.toLowerCase())) throw new SqlError(1333, `Duplicate cursor: ${name}`);
  parser.expectAll('cursor', 'for');
  const statement = parser.grammar.statement(parser);
  if (statement.kind !== 'query') throw new SqlError(1322, 'Cursor statement must be a SELECT');
  if (statement.into) throw new SqlError(1323, 'Cursor SELECT must not have INTO');
  const declared = { name, query: statement.query, locks: statement.lock !== undefined, scope: body.scope };
  block.cursors.set(name.toLowerCase(), declared);
  body.emit({ kind: 'reset', cursor: declared });
}

function handlerPattern(body: Body): ConditionPattern {
  const { parser } = body;
  if (parser.accept('sqlwarning')) return { kind: 'warning' };
  if (parser.accept('sqlexception')) return { kind: 'exception' };
  if (parser.acceptAll('not', 'found')) return { kind: 'notFound' };
  return parser.atName() ? namedCondition(body) : conditionValue(parser);
}

function handler(body: Body, blockEnd: Label, statement: (body: Body) => void): void {
  const { parser, labels } = body;
  parser.refuse('undo', 'UNDO handlers');
  const exits = parser.advance().key === 'exit';
  parser.expectAll('handler', 'for');
  const patterns = parser.list(() => handlerPattern(body));
  // The block's handlers get a scope of their own, since they do not guard its variables' defaults.
  if (body.scope.handlers.length === 0) body.declare([]);
  const { handlers } = body.scope;
  const all = [...handlers.flatMap((other) => other.patterns), ...patterns];
  if (all.some((pattern, at) => all.findIndex((other) => isDeepStrictEqual(other, pattern)) < at)) {
    throw new SqlError(1413, 'Duplicate handler declared in the same block');
  }
  const after = newLabel();
  body.emit({ kind: 'jump', target: after });
  handlers.push({ patterns, start: body.place(), exit: exits ? blockEnd : undefined });
  body.labels = [];
  body.within(() => statement(body), true);
  body.labels = labels;
  body.emit({ kind: 'endHandler' });
  body.place(after);
}
