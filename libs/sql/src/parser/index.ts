export type * from './ast/index.ts';
export { childrenOf, descendantsOf } from './children.ts';
export { type ParseOptions, parseExpression, parseStatement } from './parse.ts';
export { printBytes, printExpression, quoteName, quoteString } from './print.ts';
export { resolveType } from './resolve-type.ts';
export { ScriptSplitter, type ScriptStatement, splitScript } from './script-splitter.ts';
export { parseStoredExpression } from './stored-expression.ts';
