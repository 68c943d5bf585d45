// SQL inside a routine, written out or built at run time.
import type { ColumnReference, Expression, TypedValue } from '@rowhouse/sql';
import type { Row } from '@rowhouse/values';
import { LRUCache } from 'lru-cache';
import type { Step } from '../../machine/stepping.ts';
import type { Environment, Runnable } from '../binding/environment.ts';
import { placesOf } from '../binding/routine-calls.ts';
import { isOutput } from '../catalog/routines.ts';
import { fail } from '../errors.ts';
import { compileCall } from '../statements/call.ts';
import { drain } from '../statements/query.ts';
import type { Facts, OwnCall, Parsed, Statement } from '../syntax/ast.ts';
import { acceptInto } from '../syntax/clauses.ts';
import { selectBody } from '../syntax/queries.ts';
import { parseStatement, queryOrWrite, statement } from '../syntax/statements.ts';
import { fieldsOfRow, resolved, TYPES } from '../types/types.ts';
import type { Body, Site, Use } from './body.ts';
import { findName } from './names.ts';
import { compileValue, computing, effectIn, statementFor } from './steps.ts';
import { environmentFor, rowStorerFor, storerFor } from './variables.ts';

/** A statement to use: one in the body, or the text that an expression gives. */
export type Source = (site: Site, use: Use) => Step;

const CACHED_TEXTS = 32;

export function writtenSource(parsed: Parsed): Source {
  return (site, use) =>
    statementFor(site, effectIn(site, parsed), () => use(parsed, environmentFor(site, parsed.facts), site));
}

function builtSource({ node: [text, ...args], facts }: Parsed<Expression[]>): Source {
  return (site, use) => {
    const { runtime, context } = site.activation;
    const compiled = new LRUCache<string, ReturnType<typeof statementFor>[]>({ max: CACHED_TEXTS });
    const prepare = (sql: string): ReturnType<typeof statementFor>[] => {
      const statements = [];
      for (let offset: number | undefined = 0; offset !== undefined; ) {
        const parsed = parseStatement(sql, offset);
        const useIt = parsed.next === undefined ? use : discarding;
        // It sees its parameters, and none of the routine's variables.
        statements.push(
          statementFor(site, effectIn(site, parsed), () =>
            useIt(parsed, runtime.environment(context, parsed.facts), site),
          ),
        );
        offset = parsed.next;
      }
      compiled.set(sql, statements);
      return statements;
    };
    let given: { sql: string; parameters: TypedValue[] };
    const evaluate = computing(site, facts, (env) => {
      const command = compileValue(site, text, env, TYPES.text);
      const values = args.map((arg) => compileValue(site, arg, env));
      return () => {
        const sql = (command.evaluate() as string | null) ?? fail('22004', 'query string argument of EXECUTE is null');
        given = {
          sql,
          parameters: values.map(({ type, evaluate }) => ({ type: resolved(type).sql, value: evaluate() })),
        };
      };
    });
    return function* execute() {
      yield* evaluate() ?? [];
      const { sql, parameters } = given;
      for (const run of compiled.get(sql) ?? prepare(sql)) yield* run(parameters);
    };
  };
}

/** From after the word EXECUTE. */
function readBuilt(body: Body, takesInto: boolean): Parsed<Expression[]> {
  const { parser } = body;
  return parser.unit(() => {
    const text = parser.expression();
    if (takesInto) acceptInto(parser);
    const args = parser.accept('using') ? parser.expressions() : [];
    if (takesInto) acceptInto(parser);
    return [text, ...args];
  });
}

/** The query of a FOR, an OPEN or a RETURN QUERY. */
export function readSource(body: Body): Source {
  const { parser } = body;
  body.mayPause = true;
  return parser.accept('execute')
    ? builtSource(readBuilt(body, false))
    : writtenSource(parser.unit(() => queryOrWrite(parser)));
}

export function compileRows(parsed: Parsed, env: Environment): Runnable & Required<Pick<Runnable, 'columns'>> {
  const { columns, run } = env.runtime.compile(parsed, env);
  return columns ? { columns, run } : fail('42P11', 'cannot open a statement that returns no rows as a cursor');
}

export const discarding: Use = (parsed, env, { activation }) => {
  const { run } = env.runtime.compile(parsed, env);
  return function* discard() {
    activation.rowCount = yield* drain(run(), () => {});
  };
};

function storing({ strict, targets }: NonNullable<Facts['into']>): Use {
  return (parsed, env, site) => {
    const { columns, run } = env.runtime.compile(parsed, env);
    if (!columns) fail('42601', 'INTO used with a command that cannot return data');
    const store = rowStorerFor(site, targets, fieldsOfRow(columns));
    const isQuery = parsed.node.kind === 'query';
    const refusesMany = strict || (!isQuery && env.variables !== undefined);
    return function* selectInto() {
      let first: Row | undefined;
      const count = yield* drain(run(), (batch) => {
        if (refusesMany && (first || batch.length > 1))
          fail('P0003', 'query returned more than one row', {
            hint: 'Make sure the query returns a single row, or use LIMIT 1.',
          });
        first ??= batch[0];
        return refusesMany || !isQuery ? undefined : 'enough';
      });
      if (strict && !first) fail('P0002', 'query returned no rows');
      site.activation.rowCount = isQuery ? Math.min(count, 1) : count;
      store(first);
    };
  };
}

function settingFound(use: Use): Use {
  return (parsed, env, site) => {
    const run = use(parsed, env, site);
    return function* andSetFound() {
      yield* run();
      site.activation.setFound(site.activation.rowCount > 0);
    };
  };
}

function useFor(body: Body, into: Facts['into']): Use {
  for (const target of into?.targets ?? []) body.target(target);
  return into ? storing(into) : discarding;
}

/** OUT and INOUT values go back to the variables that were their arguments. */
function calling(call: OwnCall): Use {
  return (_, env, site) => {
    const { routine, run } = compileCall(call, env);
    const places = placesOf(routine, call) ?? [];
    const storers = routine.parameters.filter(isOutput).map((parameter) => {
      const arg: Expression | undefined = call.args[places.indexOf(parameter)];
      const reference: ColumnReference | undefined =
        arg?.kind === 'parameter'
          ? { kind: 'column', name: `$${arg.index + 1}` }
          : arg?.kind === 'column'
            ? arg
            : undefined;
      if (!reference || findName(site.names, reference)?.declaration.constant)
        fail(
          '42601',
          `procedure parameter "${parameter.name}" is an output parameter but corresponding argument is not writable`,
        );
      return storerFor(site, reference, parameter.type);
    });
    return () => drain(run(), ([row]) => storers.map((store, at) => store(row[at])));
  };
}

export function perform(body: Body): void {
  const { parser } = body;
  const parsed = parser.unit(
    (): Statement => ({ kind: 'query', query: parser.query(selectBody(parser)), locks: false }),
  );
  body.operation((site) => writtenSource(parsed)(site, settingFound(discarding)));
}

export function execute(body: Body): void {
  const built = readBuilt(body, true);
  const use = useFor(body, built.facts.into);
  body.operation((site) => builtSource(built)(site, use));
}

const SETS_FOUND = ['query', 'insert', 'change', 'merge'];

export function plainSql(body: Body): void {
  const { parser } = body;
  const parsed = parser.unit(() => statement(parser));
  const { node, facts } = parsed;
  const use = node.kind === 'call' ? calling(node.call) : useFor(body, facts.into);
  const hasNoDestination = !facts.into && (node.kind === 'query' || ('returning' in node && node.returning));
  const hint = 'If you want to discard the results of a SELECT, use PERFORM instead.';
  if (hasNoDestination) body.action(() => fail('42601', 'query has no destination for result data', { hint }));
  else body.operation((site) => writtenSource(parsed)(site, SETS_FOUND.includes(node.kind) ? settingFound(use) : use));
}
