export { comparisonType } from './comparison.ts';
export type { EvaluationContext, NamedLocks } from './context.ts';
export { converter, outputConverter, truthTest } from './convert.ts';
export { documentReader } from './documents.ts';
export * from './expression.ts';
export { indexProbe, type Probe } from './index-probe.ts';
export {
  booleanLiteral,
  bytesLiteral,
  NULL_LITERAL,
  numberLiteral,
  stringLiteral,
  temporalLiteral,
} from './literals.ts';
export { identity } from './reader.ts';
export { resolveCall, resolveCast, resolveFunction } from './resolve.ts';
export { implicitDefault, storeConverter } from './store.ts';
export { isTimeZone } from './time-zone.ts';
export { unifier, unifyTypes } from './unify.ts';
