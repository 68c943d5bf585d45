export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || /^127(\.\d+){3}$/.test(host);
}

/** Explains why a server could not listen. */
export function listenFailure(error: unknown, host: string | undefined, port: number, remedy: string): unknown {
  const reasons: Record<string, string> = {
    EADDRINUSE: `Port ${port} is already in use. Stop the program that has it, or ${remedy}.`,
    EACCES: `This user may not listen on port ${port}. Grant it that right, or ${remedy}.`,
    EADDRNOTAVAIL: `${host} is not an address of this machine.`,
  };
  const reason = reasons[(error as NodeJS.ErrnoException).code ?? ''];
  return reason ? new Error(reason, { cause: error }) : error;
}

export function parsePort(text: string): number {
  const port = /^\d+$/.test(text) ? Number(text) : 0;
  if (port < 1 || port > 65_535) throw new Error(`'${text}' is not a port. Give a number from 1 to 65535.`);
  return port;
}

/** Resolves on the first SIGINT or SIGTERM. A second one ends the process at once. */
export function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      process.off('SIGINT', stop).off('SIGTERM', stop);
      resolve();
    };
    process.on('SIGINT', stop).on('SIGTERM', stop);
  });
}
