import type { Expression, FrameBound, JsonFallback } from './ast/index.ts';

const present = (...parts: (Expression | undefined)[]): Expression[] => parts.filter((part) => part !== undefined);
const offsetOf = (bound?: FrameBound): Expression | undefined =>
  bound && 'offset' in bound ? bound.offset : undefined;
const defaultOf = (fallback?: JsonFallback): Expression | undefined =>
  fallback?.kind === 'default' ? fallback.value : undefined;

/** An expression's direct sub-expressions. Queries are not entered. */
export function childrenOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case 'call': {
      const { args, over, orderBy } = node;
      if (!over && !orderBy) return args;
      const sortKeys = [...(orderBy ?? []), ...(over?.orderBy ?? [])].map((term) => term.expression);
      return [
        ...args,
        ...(over?.partitionBy ?? []),
        ...sortKeys,
        ...present(offsetOf(over?.frame?.start), offsetOf(over?.frame?.end)),
      ];
    }
    case 'assign':
      return [node.value];
    case 'unary':
    case 'not':
    case 'is':
    case 'cast':
    case 'convert':
    case 'collate':
    case 'inQuery':
    case 'quantified':
      return [node.operand];
    case 'arithmetic':
    case 'comparison':
      return [node.left, node.right];
    case 'logical':
    case 'custom':
      return node.operands;
    case 'between':
      return [node.operand, node.low, node.high];
    case 'in':
      return [node.operand, ...node.list];
    case 'like':
      return present(node.operand, node.pattern, node.escape);
    case 'regexp':
      return [node.operand, node.pattern];
    case 'case':
      return [
        ...present(node.operand),
        ...node.branches.flatMap(({ condition, result }) => [condition, result]),
        ...present(node.otherwise),
      ];
    case 'interval':
      return [node.amount];
    case 'row':
      return node.items;
    case 'jsonValue':
      return present(node.document, node.path, defaultOf(node.onEmpty), defaultOf(node.onError));
    default:
      return [];
  }
}

/** The expression and all that are inside it, outside queries. */
export function* descendantsOf(root: Expression): Generator<Expression> {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    yield node;
    for (const child of childrenOf(node).toReversed()) pending.push(child);
  }
}
