import type { SqlType } from '@rowhouse/values';
import { SqlError, unsupported, wrongArgumentCount } from '../errors.ts';
import { cast } from './cast.ts';
import type { EvaluationContext } from './context.ts';
import type { Evaluator, Expression, Operand, ResolvedCall, ScalarFunction, Volatility } from './expression.ts';

const notBuilt: Evaluator = () => {
  throw new Error('A function evaluated its arguments while it was being compiled');
};

function withEvaluator(
  { type, nullable, constant, coercibility, numericBytes }: Operand,
  evaluate: Evaluator,
): Expression {
  return { type, nullable, constant, coercibility, numericBytes, evaluate };
}

/** The binder needs the type long before the planner has placed the columns, so `compile` runs once for each. */
function resolve(
  operands: readonly Operand[],
  volatility: Volatility,
  compile: (args: readonly Expression[]) => Expression,
): ResolvedCall {
  const { type, nullable, coercibility } = compile(operands.map((operand) => withEvaluator(operand, notBuilt)));
  return {
    type,
    nullable,
    coercibility,
    volatility,
    build: (args) => compile(operands.map((operand, index) => withEvaluator(operand, args[index]))).evaluate,
  };
}

/** Converting these reads the session's time zone or today's date. */
function dependsOnSession({ type }: Operand): boolean {
  return type.kind === 'timestamp' || type.kind === 'time';
}

/** MySQL's and Dolt's functions that are known, but not implemented. */
const UNSUPPORTED = [
  /^(?:st_|mbr|(?:multi)?(?:point|linestring|polygon)$|geom(?:etry)?collection$)/,
  /^(?:vec_|vector_|distance$|(?:to|from|string_to)_vector$)/,
  /^(?:benchmark|extractvalue|updatexml|weight_string|statement_digest(?:_text)?|format_bytes|format_pico_time)$/,
  /^(?:current_role|icu_version|roles_graphml|ps_(?:current_)?thread_id|dolt_join_cost)$/,
];

export function resolveFunction(
  definition: ScalarFunction,
  name: string,
  operands: readonly Operand[],
  context: EvaluationContext,
): ResolvedCall {
  const [least, most] = definition.arity;
  if (operands.length < least || operands.length > most) throw wrongArgumentCount(name);
  const volatility = definition.volatility ?? (operands.some(dependsOnSession) ? 'statement' : 'pure');
  return resolve(operands, volatility, (args) => definition.compile(args, context, name));
}

/** Settles an operator or a function, named in lower case, for the types of its arguments. */
export function resolveCall(name: string, operands: readonly Operand[], context: EvaluationContext): ResolvedCall {
  const definition = context.functions.get(name);
  if (definition) return resolveFunction(definition, name, operands, context);
  if (UNSUPPORTED.some((names) => names.test(name))) throw unsupported(`the function ${name.toUpperCase()}`);
  const qualifier = context.database === undefined ? '' : `${context.database}.`;
  throw new SqlError(1305, `FUNCTION ${qualifier}${name} does not exist`);
}

export function resolveCast(operand: Operand, target: SqlType, context: EvaluationContext): ResolvedCall {
  return resolve([operand], dependsOnSession(operand) ? 'statement' : 'pure', ([arg]) => cast(arg, target, context));
}
