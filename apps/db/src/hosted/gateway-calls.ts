import type { MessagePort } from 'node:worker_threads';
import { SqlError } from '@rowhouse/sql';
import type { Gateway } from './gateway.ts';

export interface GatewayCall {
  readonly id: number;
  readonly method: keyof Gateway;
  readonly args: unknown[];
}

export interface GatewayAnswer {
  readonly id: number;
  readonly result?: unknown;
  /** With MySQL's error number. */
  readonly refusal?: { readonly code: number; readonly message: string };
}

export type CallGateway = <Method extends keyof Gateway>(
  method: Method,
  ...args: Parameters<Gateway[Method]>
) => ReturnType<Gateway[Method]>;

/** The SQL thread's end of the channel. */
export function gatewayOver(port: MessagePort): CallGateway {
  const waiting = new Map<number, PromiseWithResolvers<unknown>>();
  let lastId = 0;
  port.on('message', ({ id, result, refusal }: GatewayAnswer) => {
    if (refusal) waiting.get(id)?.reject(new SqlError(refusal.code, refusal.message));
    else waiting.get(id)?.resolve(result);
    waiting.delete(id);
  });
  return (method, ...args) => {
    const answer = Promise.withResolvers<unknown>();
    waiting.set(++lastId, answer);
    port.postMessage({ id: lastId, method, args } satisfies GatewayCall);
    return answer.promise as never;
  };
}
