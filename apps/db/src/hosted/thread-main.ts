import { workerData } from 'node:worker_threads';
import { serveParent } from '../serve-parent.ts';
import { gatewayOver } from './gateway-calls.ts';
import { beat } from './pulse.ts';
import { listenForHosted } from './server.ts';

const { options, channel, pulse } = workerData;
beat(pulse, options.timeoutMs);
await serveParent((onFault) => listenForHosted(options, gatewayOver(channel), onFault)).finally(() => channel.close());
