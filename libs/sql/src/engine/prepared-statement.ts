import type { SqlType } from '@rowhouse/values';
import type { ParsedStatement } from '../parser/ast/index.ts';
import type { Dependency } from './catalog.ts';
import type { CompiledStatement, Route } from './execution.ts';

export interface Compilation {
  readonly compiled: CompiledStatement;
  readonly parameterTypes: readonly SqlType[];
  /** The session's `settingsVersion` when it was made. */
  readonly settingsVersion: number;
  readonly database: string | undefined;
  readonly dependencies: readonly Dependency[];
}

/** A parsed statement, with its compiled form for as long as that stays valid. It belongs to one session. */
export interface PreparedStatement extends ParsedStatement {
  route?: Route;
  compilation?: Compilation;
}
