export type * from './ast/index.ts';
export { childrenOf, descendantsOf } from './children.ts';
export { type ParseOptions, parseExpression, parseStatement } from './parse.ts';
