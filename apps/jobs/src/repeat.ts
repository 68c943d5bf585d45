/** Runs `work` again and again, never two at once, until `signal` aborts. It does not keep the process alive. */
export function repeatUntil(signal: AbortSignal, firstMs: number, everyMs: number, work: () => Promise<void>): void {
  const run = async (): Promise<void> => {
    await work();
    if (!signal.aborted) timer = setTimeout(run, everyMs).unref();
  };
  let timer = setTimeout(run, firstMs).unref();
  signal.addEventListener('abort', () => clearTimeout(timer));
}
