// Writes the API's types, and the method and path of each operation, from its OpenAPI document.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import openapiTypeScript, { astToString } from 'openapi-typescript';

const source = new URL('../../api/openapi.json', import.meta.url);
const folder = new URL('../src/api/generated/', import.meta.url);

const document: { paths: Record<string, Record<string, { operationId: string }>> } = JSON.parse(
  readFileSync(source, 'utf8'),
);
const routes = Object.entries(document.paths)
  .filter(([path]) => !path.startsWith('/api/v1alpha1/'))
  .flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { operationId }]) => [operationId, [method.toUpperCase(), path]]),
  );
const types = await openapiTypeScript(source, {
  rootTypes: true,
  rootTypesNoSchemaPrefix: true,
  defaultNonNullable: false,
});

mkdirSync(folder, { recursive: true });
writeFileSync(new URL('schema.ts', folder), astToString(types));
writeFileSync(
  new URL('routes.ts', folder),
  `export const routes = ${JSON.stringify(Object.fromEntries(routes), null, 2)} as const;\n`,
);
