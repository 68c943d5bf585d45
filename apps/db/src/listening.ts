import { readFileSync } from 'node:fs';
import { createSecureContext, type SecureContext } from 'node:tls';

/** Paths of PEM files, and whether a client without TLS is refused. */
export interface TlsFiles {
  readonly certificate: string;
  readonly key: string;
  readonly required: boolean;
}

export function loadTls({ certificate, key, required }: TlsFiles): { context: SecureContext; required: boolean } {
  return { context: createSecureContext({ cert: readFileSync(certificate), key: readFileSync(key) }), required };
}

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || /^127(\.\d+){3}$/.test(host);
}

/** For `catch`: explains why a server could not listen. `flag` is what chooses another port. */
export function listenFailure(
  host: string | undefined,
  port: number,
  flag: string,
): (error: NodeJS.ErrnoException) => never {
  const reasons: Record<string, string> = {
    EADDRINUSE: `Port ${port} is already in use. Stop the program that has it, or choose another with ${flag}.`,
    EACCES: `This user may not listen on port ${port}. Grant it that right, or choose another with ${flag}.`,
    EADDRNOTAVAIL: `${host} is not an address of this machine.`,
  };
  return (error) => {
    const reason = reasons[error.code ?? ''];
    throw reason ? new Error(reason, { cause: error }) : error;
  };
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
