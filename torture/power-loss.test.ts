import { Random, scratchFolder } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import { lacksFaultyDisk } from './disk/faulty-disk.ts';
import { readContents } from './disk/power-loss.ts';
import { runClients, unlessAssertion } from './support/clients.ts';
import { FaultySite } from './support/faulty-site.ts';
import { LoneServer } from './support/lone-server.ts';
import { auditPowerCuts } from './support/power-cuts.ts';
import { PATIENCE, report, roundsOf, stints } from './support/rounds.ts';
import { KINDS } from './support/site-users.ts';

const plain = ({ content }) =>
  Buffer.isBuffer(content)
    ? content.toString('base64')
    : new Map([...content].map(([name, one]) => [name, plain(one)]));

/** A call that the log missed would never be lost, so the simulation would flatter the product. */
function expectCompleteLog(disk) {
  const replayed = scratchFolder();
  disk.imageAfter(disk.events(), new Random(1), replayed, 'none');
  expect(plain(readContents(replayed))).toEqual(plain(readContents(disk.root)));
}

/** Judges the same run as if the program had lacked some of its fsyncs. */
async function expectCaughtWithout(cuts, isMissing) {
  const keeps = (event) => !(event.kind === 'sync' && isMissing(event.path));
  await expect(auditPowerCuts({ ...cuts, cuts: 200, keeps })).rejects.toThrow(/lost|damaged|is gone|missing|ENOENT/);
}

describe.skipIf(lacksFaultyDisk())('a power cut loses nothing, and halves nothing', () => {
  it('in local repositories', PATIENCE, async () => {
    let done = 0;
    for (const { rounds, random } of stints(roundsOf(30, 0.7), 250)) {
      await using server = await LoneServer.create();
      const { disk, ledger } = server;
      const from = disk.now();
      const clients = Array.from({ length: 6 }, () => () => server.act(random));
      await runClients(ledger, clients, () => server.kinds.every((kind) => ledger.acknowledged(kind).length > 0));
      // The journal takes another path after a run of small commits.
      const goal = ledger.writes.length + 60;
      await runClients(
        ledger,
        clients.map(() => () => server.write('transaction')),
        () => ledger.writes.length >= goal,
      );
      await server.program.kill('SIGTERM');
      expectCompleteLog(disk);

      const cuts = { disk, random, cuts: rounds, from, audit: (image, isDue) => server.audit(image, isDue) };
      await auditPowerCuts(cuts);
      await expectCaughtWithout(cuts, (path) => path.endsWith('vvvv'));
      await expectCaughtWithout(cuts, (path) => path.endsWith('/d/.dolt/noms'));
      done += rounds;
      report(`${done} power cuts under sql-server (${ledger.summary()})`);
    }
  });

  it('in an instance, with its table files, records and backups', PATIENCE, async () => {
    let done = 0;
    for (const { rounds, random } of stints(roundsOf(15, 0.3), 150)) {
      await using faulty = await FaultySite.create(random);
      const { disk, ledger, site, users } = faulty;
      const from = disk.now();
      const lacking = (kind) => ledger.acknowledged(kind).length === 0;
      const clients = [
        () => users.write(site, random.pick([...KINDS.filter(lacking), random.pick(KINDS)])),
        () => users.write(site, random.pick(KINDS)).then(() => users.read(site).catch(unlessAssertion)),
        () => (lacking('gc') ? faulty.collectGarbage() : lacking('backup') && faulty.backUp()),
      ];
      await runClients(ledger, clients, () => ![...KINDS, 'gc', 'backup'].some(lacking));
      await site.kill('SIGTERM');
      expectCompleteLog(disk);

      const cuts = { disk, random, cuts: rounds, from, audit: (image, isDue) => faulty.audit(image, isDue) };
      await auditPowerCuts(cuts);
      await expectCaughtWithout(cuts, (path) => path.includes('/scratch/'));
      await expectCaughtWithout(cuts, (path) => /hosted\/\d+$/.test(path));
      done += rounds;
      report(`${done} power cuts under an instance (${ledger.summary()})`);
    }
  });
});
