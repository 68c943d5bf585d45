// The two ways in which an operation runs: at once, or as a statement.

import type { Effect, Execution, Expression, PreparedStatement, TypedValue, Work } from '@rowhouse/sql';
import type { Scalar, Scope } from '@rowhouse/sql/binding';
import type { Evaluator } from '@rowhouse/sql/extension';
import { compileExpression, type Dependency } from '@rowhouse/sql/extension';
import type { Value } from '@rowhouse/values';
import type { Step } from '../../machine/stepping.ts';
import { type Environment, runPrelude } from '../binding/environment.ts';
import { fail } from '../errors.ts';
import { builtinsNamed } from '../functions/index.ts';
import { effectOf } from '../statements/index.ts';
import type { Facts, Parsed } from '../syntax/ast.ts';
import { own } from '../syntax/ast.ts';
import { type PgType, typeOf } from '../types/types.ts';
import type { Site } from './body.ts';
import { conversionFor, environmentFor } from './variables.ts';

const PLAIN_CALLS = ['coalesce', 'nullif', 'greatest', 'least', 'pg_typeof'];

/** Whether expressions may read tables, give rows or call routines. */
export function needsStatement({ readsTables, calls }: Facts): boolean {
  const isPlain = (name: string): boolean =>
    PLAIN_CALLS.includes(name) || typeof builtinsNamed(name)[0]?.gives === 'string';
  return readsTables || !calls.values().every(isPlain);
}

/** Work that reads or writes tables: it runs in a transaction, and is compiled again when its plan goes stale. */
export function statementFor(
  { activation }: Site,
  effect: Effect,
  compile: () => () => Work<unknown>,
): (parameters?: readonly TypedValue[]) => Execution {
  const statement: PreparedStatement = {
    statement: { kind: 'empty' },
    text: '',
    parameterCount: 0,
    route: { effect, compile: () => ({ run: compile() as () => Work }) },
  };
  return (parameters) => activation.context.run(statement, parameters);
}

export function effectIn({ activation: { context, routine } }: Site, parsed: Parsed): Effect {
  const effect = effectOf(parsed, context);
  if (effect === 'definition') fail('25001', 'a database cannot be created or dropped from a routine');
  if (effect === 'write' && parsed.node.kind !== 'query' && routine && routine.definition.volatility !== 'volatile')
    fail('0A000', 'a write is not allowed in a non-volatile function');
  return effect;
}

/**
 * An operation that computes expressions. Unless they read tables or call routines it runs at once, which is what makes
 * loops fast. After a pause its action is called again, so that must compute all before it changes anything.
 */
export function computing(
  site: Site,
  facts: Facts,
  compile: (env: Environment) => () => void,
  soleCall?: Expression,
): Step {
  const { context } = site.activation;
  if (needsStatement(facts)) {
    return statementFor(site, 'read', () => {
      const env = environmentFor(site, facts);
      env.soleCall = soleCall;
      const action = compile(env);
      return function* run() {
        yield* runPrelude(env);
        yield* context.resumer.run(action, undefined);
      };
    });
  }
  let action: (() => void) | undefined;
  let dependencies: Dependency[] = [];
  let settingsVersion = -1;
  return () => {
    for (let at = 0; at < dependencies.length; at++) if (!dependencies[at]()) action = undefined;
    if (!action || settingsVersion !== context.settingsVersion) {
      action = undefined;
      dependencies = [];
      settingsVersion = context.settingsVersion;
      action = context.catalog.recording(dependencies, () => compile(environmentFor(site, facts)));
    }
    action();
    return undefined;
  };
}

/** Its expression reads no row. */
export interface Computed {
  readonly type: PgType;
  readonly evaluate: () => Value;
}

/** What never pauses is never evaluated twice, so it can do without the steps that remember values. */
function directEvaluator(scalar: Scalar): Evaluator | undefined {
  if (scalar.kind !== 'call') return scalar.kind === 'constant' ? () => scalar.constant : undefined;
  const args = scalar.args.map(directEvaluator);
  return args.every((arg) => arg !== undefined) ? scalar.build(args) : undefined;
}

/** In its own type, or converted to `wanted` as an assignment would. */
export function compileValue(site: Site, expression: Expression, env: Environment, wanted?: PgType): Computed {
  let scalar!: Scalar;
  const bind = (scope: Scope): Scalar => {
    scalar = scope.binder.expression(expression, scope);
    return scalar;
  };
  const compiled = compileExpression(own({ is: 'bound', bind }), [], env);
  const type = typeOf(compiled.type);
  const evaluate = ((env.facts && !needsStatement(env.facts) && directEvaluator(scalar)) ||
    compiled.evaluate) as () => Value;
  if (!wanted || wanted === type) return { type, evaluate };
  const convert = conversionFor(site, type, wanted);
  return { type: wanted, evaluate: () => convert(evaluate()) };
}

/** An operation on the value of one expression. */
export function withValue(
  site: Site,
  { node, facts }: Parsed<Expression>,
  use: (type: PgType) => (value: Value) => void,
  wanted?: PgType,
): Step {
  const compile = (env: Environment): (() => void) => {
    const { type, evaluate } = compileValue(site, node, env, wanted);
    const act = use(type);
    return () => act(evaluate());
  };
  return computing(site, facts, compile, node);
}
