export { ByteStream, ConnectionClosed } from './byte-stream.ts';
export * from './clients.ts';
export { type Listener, type ListenerOptions, listen, type ServedConnection } from './listener.ts';
