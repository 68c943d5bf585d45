import { flushCompileCache } from 'node:module';
import { afterAll } from 'vitest';
import { removeScratchFolders } from './scratch.ts';

afterAll(() => removeScratchFolders());
// The runner ends its processes with a signal, which skips the flush at exit.
afterAll(() => flushCompileCache());
