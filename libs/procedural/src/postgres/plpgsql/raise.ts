// RAISE, ASSERT and GET DIAGNOSTICS.
import type { Expression } from '@rowhouse/sql';
import type { Value } from '@rowhouse/values';
import { newLabel } from '../../machine/builder.ts';
import { type ErrorDetails, fail, PostgresError, type PostgresFields, refuse } from '../errors.ts';
import { textOf } from '../syntax/ast.ts';
import { variableReference } from '../syntax/clauses.ts';
import { noFacts } from '../syntax/parser.ts';
import { toText } from '../types/text.ts';
import { TYPES } from '../types/types.ts';
import type { Body } from './body.ts';
import { STATES_BY_NAME } from './condition-names.ts';
import { jumpWhen } from './loops.ts';
import { compileValue, computing } from './steps.ts';
import { storerFor } from './variables.ts';

const IS_STATE = /^[0-9A-Z]{5}$/;

function stateNamed(name: string): string {
  return STATES_BY_NAME.get(name) ?? fail('42704', `unrecognized exception condition "${name}"`);
}

/** A condition's name, or SQLSTATE and a code. Gives the code, and how it was written. */
export function readCondition({ parser }: Body): [state: string, written: string] {
  if (!parser.accept('sqlstate')) return [stateNamed(parser.token.value), parser.name()];
  const state = parser.string();
  return IS_STATE.test(state) ? [state, state] : fail('42601', 'invalid SQLSTATE code');
}

const OPTIONS = {
  errcode: 'code',
  message: 'message',
  detail: 'detail',
  hint: 'hint',
  column: 'column',
  constraint: 'constraint',
  datatype: 'dataType',
  table: 'table',
  schema: 'schema',
} as const;
type Option = keyof typeof OPTIONS;

const handledSlot = ({ enclosures }: Body): number | undefined =>
  enclosures.findLast(({ handles }) => handles !== undefined)?.handles;

function raiseAgain(body: Body): void {
  const slot = handledSlot(body);
  body.action(({ slots }) => {
    throw slot === undefined
      ? new PostgresError('0Z002', 'RAISE without parameters cannot be used outside an exception handler')
      : slots[slot].error;
  });
  // The error keeps the place where it first arose.
  if (slot !== undefined) body.subjects.delete(body.operations[body.operations.length - 1]);
}

function readRaise(body: Body) {
  const { parser } = body;
  const level = parser.acceptAny('debug', 'log', 'info', 'notice', 'warning', 'exception') ?? 'exception';
  const format = parser.token.type === 'string' ? parser.string() : undefined;
  const condition = format === undefined && !parser.at('using') ? readCondition(body) : undefined;
  const args = format !== undefined && parser.accept(',') ? parser.expressions() : [];
  const places = format?.match(/%%?/g)?.filter((mark) => mark === '%').length ?? 0;
  if (places !== args.length)
    fail('42601', `too ${places < args.length ? 'many' : 'few'} parameters specified for RAISE`);
  const readOption = (): [Option, Expression] => {
    const option = parser.expectAny(...(Object.keys(OPTIONS) as Option[]));
    parser.expectAny('=', ':=');
    return [option, parser.expression()];
  };
  return { level, format, condition, args, options: parser.accept('using') ? parser.list(readOption) : [] };
}

export function raise(body: Body): void {
  if (body.parser.atEnd()) {
    raiseAgain(body);
    return;
  }
  const { node, facts } = body.parser.unit(() => readRaise(body));
  const { level, format, condition } = node;
  body.operation((site) =>
    computing(site, facts, (env) => {
      const { session } = site.activation;
      const shown = (expression: Expression): (() => string | undefined) => {
        const { type, evaluate } = compileValue(site, expression, env);
        return () => [evaluate()].map((value: Value) => (value === null ? undefined : toText(value, type, session)))[0];
      };
      const args = node.args.map(shown);
      const options = node.options.map(([option, value]) => [option, shown(value)] as const);
      return () => {
        const texts = args.map((arg) => arg() ?? '<NULL>');
        const given: Partial<Record<(typeof OPTIONS)[Option], string>> = {
          code: condition?.[0],
          message: format?.replace(/%%?/g, (mark) => (mark === '%' ? (texts.shift() as string) : '%')),
        };
        for (const [option, evaluate] of options) {
          const text = evaluate() ?? fail('22004', 'RAISE statement option cannot be null');
          if (given[OPTIONS[option]] !== undefined)
            fail('42601', `RAISE option already specified: ${option.toUpperCase()}`);
          given[OPTIONS[option]] = text;
        }
        const {
          code,
          message = condition?.[1] ?? code ?? (level === 'exception' ? 'P0001' : '00000'),
          ...details
        } = given;
        const state = code === undefined || IS_STATE.test(code) ? code : stateNamed(code);
        if (level === 'exception')
          throw new PostgresError(state ?? 'P0001', message, details satisfies ErrorDetails, 1644);
        session.notify(level, message, state, details);
      };
    }),
  );
}

export function assert(body: Body): void {
  const { parser } = body;
  const past = newLabel();
  jumpWhen(body, body.value(), true, past);
  const { node, facts } = parser.unit(() => (parser.accept(',') ? parser.expression() : textOf('assertion failed')));
  body.operation((site) =>
    computing(site, facts, (env) => {
      const { evaluate } = compileValue(site, node, env, TYPES.text);
      return () => fail('P0004', String(evaluate() ?? 'assertion failed'));
    }),
  );
  body.place(past);
}

const STACKED_ITEMS = new Map<string, keyof PostgresFields>([
  ['returned_sqlstate', 'code'],
  ['message_text', 'message'],
  ['pg_exception_detail', 'detail'],
  ['pg_exception_hint', 'hint'],
  ['pg_exception_context', 'where'],
  ['column_name', 'column'],
  ['constraint_name', 'constraint'],
  ['pg_datatype_name', 'dataType'],
  ['table_name', 'table'],
  ['schema_name', 'schema'],
]);

/** From after the word GET. */
export function getDiagnostics(body: Body): void {
  const { parser } = body;
  const stacked = parser.acceptAny('current', 'stacked') === 'stacked';
  parser.expect('diagnostics');
  const slot = handledSlot(body);
  parser.list(() => {
    const target = body.target(variableReference(parser));
    parser.expectAny('=', ':=');
    const item = parser.name();
    if (item === 'pg_context') refuse('GET DIAGNOSTICS ... PG_CONTEXT', 'In a handler, read PG_EXCEPTION_CONTEXT.');
    const field = STACKED_ITEMS.get(item);
    if (stacked ? !field : item !== 'row_count')
      fail(
        '42601',
        `diagnostics item ${item.toUpperCase()} is not allowed in GET ${stacked ? 'STACKED' : 'CURRENT'} DIAGNOSTICS`,
      );
    body.operation((site) =>
      computing(site, noFacts(), () => {
        const { activation } = site;
        if (stacked && slot === undefined)
          fail('0Z002', 'GET STACKED DIAGNOSTICS cannot be used outside an exception handler');
        const store = storerFor(site, target, field ? TYPES.text : TYPES.int8);
        return () =>
          store(field ? String(activation.slots[slot as number].error?.fields[field] ?? '') : activation.rowCount);
      }),
    );
  });
}
