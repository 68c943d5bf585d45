import { LRUCache } from 'lru-cache';

const CAPACITY = 16 * 2 ** 20;

/** Results that commit hashes fully decide, and which so never go stale. Callers who ask at once share one run. */
export class ResultCache {
  readonly #results = new LRUCache<string, { value: unknown }>({ maxSize: CAPACITY });
  readonly #running = new Map<string, Promise<unknown>>();

  peek<T>(key: string): T | undefined {
    return this.#results.get(key)?.value as T | undefined;
  }

  async get<T>(key: string, compute: () => Promise<T>): Promise<T> {
    const known = this.#results.get(key);
    if (known) return known.value as T;
    let running = this.#running.get(key) as Promise<T> | undefined;
    if (!running) {
      running = compute()
        .then((value) => {
          this.#results.set(key, { value }, { size: key.length + sizeOf(value) });
          return value;
        })
        .finally(() => this.#running.delete(key));
      this.#running.set(key, running);
    }
    return running;
  }
}

function sizeOf(value: unknown): number {
  return JSON.stringify(value, (_, part) => (part instanceof Map ? [...part] : part)).length;
}
