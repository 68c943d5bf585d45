import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { freePort, scratchFolder } from './scratch.ts';

export interface Peer {
  stop(signal?: NodeJS.Signals): Promise<void>;
}

/** Resolves once the program says that it is ready, so nothing is ever sent to a port that another has taken. */
export async function startPeer(
  program: string,
  args: readonly string[],
  ready: RegExp,
  env: NodeJS.ProcessEnv = {},
): Promise<Peer> {
  const child = spawn(program, args, {
    env: { ...process.env, NODE_OPTIONS: '', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const exited = once(child, 'exit');
  let output = '';
  await new Promise<void>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => {
        output = output.slice(-10_000) + text;
        if (ready.test(output)) resolve();
      });
    }
    exited.then(() => reject(new Error(`${program} ended before it was ready:\n${output}`)), reject);
  });
  return {
    async stop(signal = 'SIGKILL') {
      child.kill(signal);
      await exited;
    },
  };
}

export async function startRedis(password: string, port?: number): Promise<Peer & { port: number; url: string }> {
  const chosen = port ?? (await freePort());
  const args = ['--bind', '127.0.0.1', '--port', String(chosen), '--save', '', '--requirepass', password];
  return {
    ...(await startPeer('redis-server', args, /Ready to accept/)),
    port: chosen,
    url: `redis://127.0.0.1:${chosen}`,
  };
}

/** Moto, with one empty bucket. `env` makes Rowhouse use it. */
export async function startS3(): Promise<Peer & { env: Record<string, string> }> {
  const port = await freePort();
  const endpoint = `http://127.0.0.1:${port}`;
  const env = {
    AWS_EC2_METADATA_DISABLED: 'true',
    ROWHOUSE_S3_ENDPOINT: endpoint,
    ROWHOUSE_S3_BUCKET: 'tables',
    ROWHOUSE_S3_ACCESS_KEY_ID: 'test',
    ROWHOUSE_S3_SECRET_ACCESS_KEY: 'test',
  };
  const peer = await startPeer('moto_server', ['-H', '127.0.0.1', '-p', String(port)], /Running on/, env);
  await fetch(`${endpoint}/tables`, { method: 'PUT' });
  return { ...peer, env };
}

/** The paths of a new self-signed certificate for localhost, and of its key. */
export function makeCertificate(type: 'ec' | 'rsa' = 'ec'): { certificate: string; key: string } {
  const folder = scratchFolder();
  const [certificate, key] = [join(folder, 'certificate.pem'), join(folder, 'key.pem')];
  const newKey = type === 'ec' ? 'ec -pkeyopt ec_paramgen_curve:prime256v1' : 'rsa:2048';
  const request = `req -x509 -newkey ${newKey} -nodes -days 2 -subj /CN=localhost`;
  const names = ['-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'];
  execFileSync('openssl', [...request.split(' '), ...names, '-keyout', key, '-out', certificate], { stdio: 'ignore' });
  return { certificate, key };
}
