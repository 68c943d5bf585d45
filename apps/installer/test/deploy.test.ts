import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadConfig, VARIABLES } from '@rowhouse/platform/config';
import { CHECKOUT, scratchFolder } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { readAddresses } from '../../standalone/src/addresses.ts';
import { SERVICES } from '../../standalone/src/services.ts';

const read = (path) => readFileSync(join(CHECKOUT, 'deploy', path), 'utf8');

it('gives Kubernetes settings, services and ports that Rowhouse knows', () => {
  const objects = parseAllDocuments(read('kubernetes/rowhouse.yaml')).map((document) => document.toJS());
  const { data } = objects.find(({ kind }) => kind === 'ConfigMap');
  const [container] = objects.find(({ kind }) => kind === 'Deployment').spec.template.spec.containers;
  const secrets = { DEFAULT_USER_PASSWORD: 'a', DOLT_DOLTHUBAPI_PASSWORD: 'b', ROWHOUSE_SIGNING_KEY: 'c' };
  const asked = new Set(VARIABLES);
  const watched = new Proxy(data, { get: (target, name) => asked.add(name) && target[name] });
  const { port, metrics } = readAddresses('/instance', watched);
  expect(Object.keys(data).filter((name) => !asked.has(name))).toEqual([]);
  expect(loadConfig(scratchFolder(), { ...secrets, ...data }).s3?.bucket).toBe('rowhouse');
  expect(container.ports.map(({ containerPort }) => containerPort)).toEqual([port, metrics.port]);
  expect(container.args.at(-1).split(',')).toEqual(SERVICES.filter((name) => name !== 'db'));
});
