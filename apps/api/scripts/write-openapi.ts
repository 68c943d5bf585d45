import { writeFileSync } from 'node:fs';
import { openApiDocument } from '../src/contract/openapi.ts';

writeFileSync(new URL('../openapi.json', import.meta.url), openApiDocument());
