import { join } from 'node:path';
import { VARIABLES } from '@rowhouse/platform/config';
import { runProgram } from '@rowhouse/test-support';
import { SECRET_FILE_OF, SETTINGS } from '../../apps/installer/src/settings/catalog.ts';
import { IGNORED } from '../../apps/installer/src/settings/ignored.ts';
import { type Contract, ContractBuilder } from './contract.ts';

/** The commands and their flags, the installer's settings, and the variables and secrets that configure an instance. */
export async function flagsContract(): Promise<Contract> {
  const contract = new ContractBuilder();
  const helps: Record<string, string> = JSON.parse(
    await runProgram(process.execPath, [join(import.meta.dirname, 'print-help.ts')]),
  );
  for (const [command, help] of Object.entries(helps)) {
    contract.offer(command);
    for (const [, names, value] of help.matchAll(/^ {2}(-[\w-]+(?:, -[\w-]+)?)( [^\s])?/gm)) {
      for (const name of names.split(', ')) contract.offer(`${command} ${name}${value ? ' VALUE' : ''}`);
    }
  }
  for (const [, { flags, keys, kind }] of SETTINGS) {
    for (const flag of flags) contract.offer(`installer --${flag}${kind.flag === 'boolean' ? '' : ' VALUE'}`);
    for (const key of keys) contract.offer(`setting ${key}`);
  }
  // One of these may come to have an effect, and is then the same offer.
  for (const { flags, switches = [], keys } of IGNORED) {
    for (const flag of [...flags.map((name) => `${name} VALUE`), ...switches]) contract.offer(`installer --${flag}`);
    for (const key of keys) contract.offer(`setting ${key}`);
  }
  for (const variable of VARIABLES) contract.offer(`variable ${variable}`);
  for (const [variable, file] of Object.entries(SECRET_FILE_OF)) contract.offer(`secret ${variable} in ${file}`);
  return contract.build();
}
