import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** A relay on loopback, which stands for the network between Rowhouse and one of its parts. */
export class Link implements Disposable {
  /** Where it leads. */
  targetPort: number;
  /** Bytes that have gone towards the target. */
  sent = 0;
  readonly #server = createServer((socket) => this.#relay(socket));
  readonly #sockets = new Set<Socket>();
  #cutAt = Infinity;
  #onCut = (): void => {};

  private constructor(targetPort: number) {
    this.targetPort = targetPort;
  }

  static async to(port: number): Promise<Link> {
    const link = new Link(port);
    await once(link.#server.listen(0, '127.0.0.1'), 'listening');
    return link;
  }

  get port(): number {
    return (this.#server.address() as AddressInfo).port;
  }

  /** Resolves when that many more bytes have been sent, and the link is down. */
  cutAfter(bytes: number): Promise<void> {
    this.#cutAt = this.sent + bytes;
    return new Promise((resolve) => {
      this.#onCut = resolve;
      if (bytes === 0) this.#breakAll();
    });
  }

  mend(): void {
    this.#cutAt = Infinity;
  }

  [Symbol.dispose](): void {
    this.#server.close();
    this.#breakAll();
  }

  #breakAll(): void {
    for (const socket of this.#sockets) socket.destroy();
    this.#onCut();
  }

  #relay(near: Socket): void {
    if (this.sent >= this.#cutAt) return void near.resetAndDestroy();
    const far = connect(this.targetPort, '127.0.0.1');
    for (const [one, other] of [
      [near, far],
      [far, near],
    ]) {
      this.#sockets.add(one);
      one.setNoDelay().on('error', () => {});
      one.on('close', () => {
        this.#sockets.delete(one);
        other.end();
      });
    }
    far.pipe(near);
    near.on('data', (bytes: Buffer) => {
      const part = bytes.subarray(0, Math.max(0, this.#cutAt - this.sent));
      this.sent += part.length;
      far.write(part);
      if (this.sent >= this.#cutAt) this.#breakAll();
    });
  }
}
