import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Dolt, lacks, scratchFolder } from '@rowhouse/test-support';

const IS_ABSENT = lacks('dolt');

/** Has stock `dolt` check a copy of a store's folder. */
export async function doltFsck(storeFolder: string): Promise<void> {
  if (IS_ABSENT) return;
  const [dolt, repository] = [new Dolt(), scratchFolder()];
  cpSync(storeFolder, join(repository, '.dolt', 'noms'), { recursive: true });
  writeFileSync(join(repository, '.dolt', 'repo_state.json'), '{"head": "refs/heads/main"}');
  await dolt.run(repository, ['fsck']);
  for (const folder of [repository, dolt.home]) rmSync(folder, { recursive: true, force: true });
}
