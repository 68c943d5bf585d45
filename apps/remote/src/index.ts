export { createRemote, isRemoteRequest, type Remote } from './remote.ts';
