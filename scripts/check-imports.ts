import { join } from 'node:path';
import { importFaults } from './import-rules.ts';

const faults = importFaults(join(import.meta.dirname, '..'));
console.log(faults.length === 0 ? 'Imports go one way.' : faults.join('\n'));
process.exitCode = faults.length === 0 ? 0 : 1;
