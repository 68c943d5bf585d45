import type { ObjectName, Table } from '@rowhouse/sql';
import type { Environment } from '../binding/environment.ts';
export function systemTable(_name: ObjectName, _env: Environment): Table | undefined {
  return undefined;
}
