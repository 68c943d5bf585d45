import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lacksFaultyDisk } from './disk/faulty-disk.ts';
import { runClients, unlessAssertion } from './support/clients.ts';
import { FaultySite } from './support/faulty-site.ts';
import { LoneServer } from './support/lone-server.ts';
import { auditPowerCuts } from './support/power-cuts.ts';
import { IS_LONG, PATIENCE, report, roundsOf, stints } from './support/rounds.ts';
import { auditClone } from './support/site-audit.ts';
import { KINDS } from './support/site-users.ts';

const FOR_GOOD = 2 ** 30;

/** A disk that fills up, then one that stops syncing, then one that fails a few times only. */
function faultOf(round, random) {
  return [
    { freeBytes: random.int(0, 30_000) },
    { syncsToPass: random.int(0, 20), syncsToFail: FOR_GOOD },
    { syncsToPass: random.int(0, 20), syncsToFail: random.int(1, 2) },
  ][round % 3];
}

/** Runs the clients until the fault has stopped several of them, or has passed. Then mends the disk. */
async function suffer({ disk, ledger }, fault, clients) {
  const [failures, writes] = [ledger.failures.length, ledger.writes.length];
  const isLasting = fault.freeBytes !== undefined || fault.syncsToFail === FOR_GOOD;
  const told = () =>
    ledger.failures.slice(failures).filter(({ error }) => /disk (is full|is failing|failed)/.test(error.message));
  disk.set(fault);
  await runClients(ledger, clients, () => (isLasting ? told().length >= 8 : ledger.writes.length > writes + 12));
  disk.set({});
}

const unclear = (ledger, fair) =>
  new Set(
    ledger.failures
      .filter(({ error }) => !fair.test(error.message))
      .map(({ kind, error }) => `${kind}: ${error.message}`),
  );

function flipBit(path, bit) {
  const bytes = readFileSync(path);
  bytes[bit >> 3] ^= 1 << (bit & 7);
  writeFileSync(path, bytes);
}

describe.skipIf(lacksFaultyDisk())('a failing disk gives clear errors, and no wrong data', () => {
  it('in local repositories', PATIENCE, async () => {
    let [faults, flips, noticed] = [0, 0, 0];
    for (const { rounds, random } of stints(roundsOf(3, 0.7), 12)) {
      await using server = await LoneServer.create();
      const { disk, ledger } = server;
      const from = disk.now();
      for (let round = 0; round < rounds; round++, faults++) {
        await suffer(
          server,
          faultOf(round, random),
          Array.from({ length: 4 }, () => () => server.act(random)),
        );
        for (const kind of server.kinds) expect(await server.write(kind)).toMatchObject({ outcome: 'acknowledged' });
      }
      await server.program.kill('SIGTERM');
      expect(unclear(ledger, /disk (is full|failed)|serialization failure|Another connection has|collect/i)).toEqual(
        new Set(),
      );
      await auditPowerCuts({
        disk,
        random,
        cuts: 5 * rounds,
        from,
        audit: (image, isDue) => server.audit(image, isDue),
      });

      const store = 'srv/data/d/.dolt/noms';
      const files = readdirSync(join(disk.root, store)).filter((name) => !['oldgen', 'LOCK'].includes(name));
      for (let flip = 0; flip < 5 * rounds; flip++, flips++) {
        await disk.withCopy(async (image) => {
          const path = join(image, store, random.pick(files));
          flipBit(path, random.int(0, statSync(path).size * 8 - 1));
          await server.audit(image).catch((error) => {
            expect(JSON.stringify(error.actual) + error.message).toMatch(
              /is damaged|is missing|Rowhouse reads|match its hash/,
            );
            noticed++;
          });
        });
      }
      report(`${faults} disk faults and ${flips} flipped bits (${noticed} mattered) under sql-server`);
    }
    expect(noticed).toBeGreaterThan(0);
  });

  it('and leaves a database in service when it cannot be dropped', async () => {
    await using server = await LoneServer.create();
    server.disk.set({ freeBytes: 0 });
    await expect(server.run('DROP DATABASE d', undefined)).rejects.toMatchObject({ errno: 1021 });
    server.disk.set({});
    expect(await server.write('transaction')).toMatchObject({ outcome: 'acknowledged' });
  });

  it('in an instance', PATIENCE, async () => {
    let faults = 0;
    for (const { rounds, random } of stints(roundsOf(2, 0.3), 6)) {
      await using faulty = await FaultySite.create(random);
      const { disk, ledger, site, users } = faulty;
      const from = disk.now();
      const clients = KINDS.map(
        (kind) => () => users.write(site, kind).then(() => users.read(site).catch(unlessAssertion)),
      );
      if (IS_LONG) clients.push(() => (random.chance(0.5) ? faulty.collectGarbage() : faulty.backUp()));
      for (let round = 0; round < rounds; round++, faults++) {
        await suffer(faulty, faultOf(round, random), clients);
        const mendedAt = performance.now();
        const lacking = () =>
          KINDS.filter((kind) => !ledger.acknowledged(kind).some(({ startedAt }) => startedAt > mendedAt));
        await runClients(ledger, [() => users.write(site, lacking()[0])], () => lacking().length === 0);
      }
      await auditClone(site, users);
      const fair =
        /disk (is full|is failing|failed)|ended \(1\): (ENOSPC|EIO)|non-fast-forward|serialization|has moved|requires 1|garbage coll|push again/i;
      expect(unclear(ledger, fair), site.program.output.slice(-5000)).toEqual(new Set());
      await auditPowerCuts({
        disk,
        random,
        cuts: 4 * rounds,
        from,
        audit: (image, isDue) => faulty.audit(image, isDue),
      });

      if (!IS_LONG) return;
      // After a collection every chunk is needed, so any bit of one matters.
      await faulty.collectGarbage();
      const folder = join(site.dataDir, 'hosted/1');
      const files = readdirSync(folder)
        .filter((name) => /^[0-9a-v]{32}/.test(name))
        .map((name) => join(folder, name));
      const [path] = files.sort((a, b) => statSync(b).size - statSync(a).size);
      const bit = statSync(path).size * 4;
      flipBit(path, bit);
      await expect(site.admin(['doctor']).finished()).rejects.toThrow(/PROBLEM +admin\/d\n.*is damaged/);
      await expect(auditClone(site, users)).rejects.toThrow(/damaged|hash/);
      flipBit(path, bit);
      await auditClone(site, users);
      report(`${faults} disk faults under an instance (${ledger.summary()})`);
    }
  });
});
