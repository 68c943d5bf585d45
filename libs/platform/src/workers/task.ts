import { extname } from 'node:path';
import { asStorageError, StorageError, type StorageErrorCode } from '@rowhouse/chunks';
import { type ErrorCode, PlatformError } from '../errors.ts';

declare const signature: unique symbol;

/** Names an exported function that a worker runs. Its input and output must survive `structuredClone`. */
export interface Task<Input, Output> {
  readonly module: string;
  readonly name: string;
  readonly [signature]?: (input: Input) => Output;
}

type TaskOf<F> = F extends (input: infer Input, context: TaskContext) => infer Output
  ? Task<Input, Awaited<Output>>
  : never;

/** A task's second argument. */
export interface TaskContext {
  /** True once the deadline has passed or the caller has left. A task that ignores it is ended with its worker. */
  interrupted(): boolean;
}

/**
 * Refers to a module's tasks by type alone, so the thread that serves requests never loads their code:
 * `tasksIn<typeof import('./diff.ts')>(import.meta.url, './diff')('diffRows')`.
 */
export function tasksIn<Module>(
  importer: string,
  path: string,
): <Name extends keyof Module & string>(name: Name) => TaskOf<Module[Name]> {
  const module = siblingModule(importer, path).href;
  return (name) => ({ module, name }) as never;
}

/** Source runs as `.ts` and a build as `.js`. */
export function siblingModule(importer: string, path: string): URL {
  return new URL(path + extname(new URL(importer).pathname), importer);
}

export interface ToWorker {
  readonly module: string;
  readonly name: string;
  readonly input: unknown;
}

export type FromWorker =
  | { readonly kind: 'done'; readonly output: unknown }
  | { readonly kind: 'failed'; readonly error: TaskFailure };

export interface TaskFailure {
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
  /** Present for a `PlatformError`. */
  readonly refusal?: ErrorCode;
  /** Present for a fault of the disk, or of what is stored there. */
  readonly storageFault?: StorageErrorCode;
}

export function describeFailure(error: unknown): TaskFailure {
  if (!(error instanceof Error)) return { name: 'Error', message: String(error) };
  const refusal = error instanceof PlatformError ? error.code : undefined;
  return {
    name: error.name,
    message: error.message,
    stack: error.stack,
    refusal,
    storageFault: asStorageError(error)?.code,
  };
}

export function reviveFailure({ name, message, stack, refusal, storageFault }: TaskFailure): Error {
  if (storageFault) return Object.assign(new StorageError(storageFault, message), { stack });
  return Object.assign(refusal ? new PlatformError(refusal, message) : new Error(message), { name, stack });
}
