// What a dialect's `custom` nodes bind themselves with.

export {
  type Column,
  type Computed,
  constant,
  newColumn,
  type Plan,
  type Scalar,
  withComputed,
} from './binder/bound.ts';
export { applyResolved, call, outside } from './binder/calls.ts';
export { type BoundFrom, bindFrom, bindScan, named, renamed } from './binder/from.ts';
export { and, not, or } from './binder/logic.ts';
export { type BoundQuery, type Field, nestedScope, type Scope } from './binder/scope.ts';
export { converted } from './binder/set-operation.ts';
