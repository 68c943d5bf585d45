import { LRUCache } from 'lru-cache';
import { PlatformError } from '../errors.ts';

export class RateLimitError extends PlatformError {
  readonly retryAfterSeconds: number;

  constructor(what: string, retryAfterSeconds: number) {
    const wait =
      retryAfterSeconds > 90 ? `${Math.ceil(retryAfterSeconds / 60)} minutes` : `${retryAfterSeconds} seconds`;
    super('RATE_LIMITED', `Too many ${what}. Try again in ${wait}.`);
    this.retryAfterSeconds = retryAfterSeconds;
  }
}

/** Counts by key in fixed windows. Each process counts for itself. */
export class RateLimit {
  readonly #windows = new LRUCache<string, { count: number; endsAt: number }>({
    maxSize: 100_000,
    sizeCalculation: () => 1,
  });
  readonly #what: string;
  readonly #limit: number;
  readonly #windowMs: number;

  constructor(what: string, limit: number, windowMs: number) {
    this.#what = what;
    this.#limit = limit;
    this.#windowMs = windowMs;
  }

  /** Counts one, or refuses. The function returned takes it back. */
  take(key: string, now: number = Date.now()): () => void {
    const known = this.#windows.get(key);
    const window = known && known.endsAt > now ? known : { count: 0, endsAt: now + this.#windowMs };
    if (window.count >= this.#limit) throw new RateLimitError(this.#what, Math.ceil((window.endsAt - now) / 1000));
    window.count++;
    if (window !== known) this.#windows.set(key, window);
    return () => window.count--;
  }
}
