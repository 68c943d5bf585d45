import { Code, ConnectError } from '@connectrpc/connect';
import { connectNodeAdapter } from '@connectrpc/connect-node';
import type { Platform } from '@rowhouse/platform';
import { ChunkStoreService, CredentialsService } from '@rowhouse/remotes/protocol';
import { describeConnection, type NodeRequest } from './caller.ts';
import { credentialsService } from './credentials-service.ts';
import { FILES_PATH, FileLinks } from './file-links.ts';
import { type NodeResponse, transferFile } from './file-transfers.ts';
import { pushService } from './push-service.ts';
import { readService } from './read-service.ts';
import { translateErrors } from './refusals.ts';

/** Ten times the largest request that a client has reason to send. */
const MAX_REQUEST_BYTES = 16 * 2 ** 20;

export interface Remote {
  /**
   * Serves gRPC over HTTP/2, and table files over either version of HTTP. Its server must not limit how long a request
   * takes, since one upload may hold a gigabyte.
   */
  handle(request: NodeRequest, response: NodeResponse): void;
  /** Ends open streams, and waits for transfers under way. */
  close(): Promise<void>;
}

export function isRemoteRequest({ url = '', headers }: NodeRequest): boolean {
  return url.startsWith(FILES_PATH) || (headers['content-type']?.startsWith('application/grpc') ?? false);
}

/** `now` is the clock by which links to files expire. */
export function createRemote(platform: Platform, now: () => number = Date.now): Remote {
  const links = new FileLinks(platform.config.signingKey, now);
  const closing = new AbortController();
  const transfers = new Set<Promise<void>>();
  const grpc = connectNodeAdapter({
    routes: (router) =>
      router
        .service(ChunkStoreService, { ...readService(platform, links), ...pushService(platform, links) })
        .service(CredentialsService, credentialsService(platform)),
    // A browser can speak the other two protocols, and nothing here is meant for one.
    connect: false,
    grpcWeb: false,
    readMaxBytes: MAX_REQUEST_BYTES,
    interceptors: [translateErrors(platform.log)],
    contextValues: (request) => describeConnection(platform.config, request),
    shutdownSignal: closing.signal,
  });
  return {
    handle(request, response) {
      if (!request.url?.startsWith(FILES_PATH)) return grpc(request, response);
      const transfer = transferFile(platform, links, request, response).finally(() => transfers.delete(transfer));
      transfers.add(transfer);
    },
    async close() {
      closing.abort(new ConnectError('Rowhouse is stopping. Try again shortly.', Code.Unavailable));
      await Promise.all(transfers);
    },
  };
}
