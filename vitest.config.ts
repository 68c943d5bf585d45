import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

const source = 'rowhouse-source';

// Stripping the types of the whole engine anew for each test file and thread would take most of the run.
process.env.NODE_COMPILE_CACHE ??= join(import.meta.dirname, 'node_modules', '.cache', 'compiled');
// Without keys, the AWS library would ask the cloud's metadata address for some. No test may leave the machine.
process.env.AWS_EC2_METADATA_DISABLED = 'true';

export default defineConfig({
  ssr: { resolve: { conditions: [source, 'node'] } },
  test: {
    include: ['{libs,apps}/*/test/**/*.test.ts', '{scripts,torture}/**/*.test.ts'],
    setupFiles: ['test-support/vitest-setup.ts'],
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Node runs the source itself, as worker threads must. Only the API's decorators and the web's JSX are compiled.
    execArgv: [`--conditions=${source}`],
    server: { deps: { external: [/\/(libs\/|apps\/(?!api\/|web\/))[^/]+\/src\//] } },
  },
});
