import { join } from 'node:path';
import { LocalStore, MemoryStore } from '@rowhouse/chunks';
import { RefMap, RootValue, readCommit, type Table, TableVerifier } from '@rowhouse/history';
import { type Session, SqlError } from '@rowhouse/sql';
import { Dolt, lacks, Random } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { sqlCompiler } from '../../src/index.ts';
import { startDatabase } from '../engines.ts';
import { randomTable } from '../merge/random-tables.ts';
import { randomAlteration } from './random-alterations.ts';

const SEEDS = Number(process.env.ROWHOUSE_ALTER_SEEDS ?? 25);
const STEPS = 9;
const PARENT = `create table parent (id int primary key);
  insert into parent values ${Array.from({ length: 400 }, (_, id) => `(${id})`)}; call dolt_commit('-Am', 'parent');`;

/** Runs a seed's statements, and keeps those that succeed. Each leaves a branch, `SEED-STEP`, in both programs. */
async function runSeed(session: Session, seed: number) {
  const [random, name] = [new Random(seed), `t${seed}`];
  const steps: { sql: string; table: Table }[] = [];
  let script = `call dolt_checkout('-b', '${name}', 'main');\n`;
  await session.query(script);
  const root = () => session.context.source.connection.scope().workspace().working;
  async function take(given: string) {
    // MySQL drops the spaces at the end of a CHAR.
    const sql = given.replaceAll("'dog '", "'dog'");
    const keep = `call dolt_commit('-A', '--allow-empty', '-m', 'step'); call dolt_branch('${seed}-${steps.length}');`;
    try {
      await session.query(`${sql}; ${keep}`);
    } catch (error) {
      if (error instanceof SqlError) return;
      throw error;
    }
    script += `/* step ${seed}-${steps.length} */ ${sql};\n${keep}\n`;
    steps.push({ sql, table: root().table(name) });
  }
  const [create, insert] = randomTable(random, name, random.chance(0.2)).statements;
  // In Dolt, a row that INSERT IGNORE skips still raises the counter.
  await take(create.includes('auto_increment') ? `${create} auto_increment = 400` : create);
  if (insert) await take(insert);
  for (let tried = 0; tried < 4 * STEPS && steps.length < STEPS; tried++)
    await take(randomAlteration(random, root(), name, tried));
  return { seed, name, steps, script };
}

/** One process runs as many scripts as it can: some crash it. Gives the steps that it refused. */
async function runInDolt(dolt: Dolt, folder: string, scripts: string[]): Promise<string[]> {
  if (scripts.length === 0) return [];
  const input = scripts.map((script) => `${script}select 'ended' as state;\n`).join('');
  const { stdout, stderr } = await dolt.attempt(folder, ['sql', '--continue', '-r', 'csv'], { input });
  const refused = [...stderr.matchAll(/\/\* step (\S+) \*\//g)].map(([, step]) => step);
  return [...refused, ...(await runInDolt(dolt, folder, scripts.slice(stdout.split('\nended\n').length)))];
}

/**
 * Undoes what dolt does to parts of a table that an ALTER does not name: it loses the comment and an empty table's
 * counter, spells the expressions of computed columns anew, and keeps the data of an index that went with its column.
 */
function withoutSideEffects(theirs: Table, { schema: ours, autoIncrement }: Table, before: Table | undefined): Table {
  const bare = (text: string) => text.replace(/\bt\d+\.|[`()]/g, '');
  const columns = theirs.schema.columns.map((column, at) => {
    const text = ours.columns[at]?.default ?? '';
    const isOld = before?.schema.columns.some((old) => old.tag === column.tag && old.default === text);
    return isOld && bare(text) === bare(column.default) ? { ...column, default: text } : column;
  });
  const lostComment = ours.comment === before?.schema.comment ? ours.comment : '';
  return theirs.with({
    schema: { ...theirs.schema, columns, comment: theirs.schema.comment || lostComment },
    ...(theirs.rows.count === 0 && theirs.autoIncrement === 1 && { autoIncrement }),
  });
}

function isSound(table: Table): boolean {
  try {
    new TableVerifier(sqlCompiler).verify(table);
    return true;
  } catch {
    return false;
  }
}

it.skipIf(lacks('dolt'))(
  `gives dolt's hash after each step of ${SEEDS} random runs of ALTER`,
  { timeout: 30_000 + SEEDS * 1000 },
  async () => {
    const { session } = await startDatabase(PARENT);
    const runs = [];
    for (let seed = 0; seed < SEEDS; seed++) runs.push(await runSeed(session, seed));
    const dolt = new Dolt();
    const folder = await dolt.init(PARENT);
    const refused = await runInDolt(
      dolt,
      folder,
      runs.map(({ script }) => script),
    );
    const disk = LocalStore.open(join(folder, '.dolt/noms'), { readOnly: true });
    const refs = RefMap.load(new MemoryStore(disk, disk.root()), disk.root());

    const tally = { equal: 0, 'equal but for side effects': 0, 'dolt failed': 0, 'dolt unsound': 0 };
    for (const { seed, name, steps } of runs) {
      for (const [at, { sql, table: ours }] of steps.entries()) {
        const place = `seed ${seed}, step ${at}: ${sql.slice(0, 200)}`;
        expect(isSound(ours), place).toBe(true);
        const head = refs.get(`refs/heads/${seed}-${at}`);
        const theirs =
          head &&
          !refused.includes(`${seed}-${at}`) &&
          RootValue.load(refs.store, readCommit(refs.store, head).root).table(name);
        if (theirs?.address === ours.address) {
          tally.equal++;
          continue;
        }
        if (!theirs || !isSound(theirs)) {
          tally[theirs ? 'dolt unsound' : 'dolt failed']++;
          break;
        }
        const mended = withoutSideEffects(theirs, ours, steps[at - 1]?.table);
        const partsOf = ({ schema, rows, autoIncrement, address }: Table) => ({
          schema: { ...schema, indexes: Object.fromEntries(schema.indexes.map((index) => [index.name, index])) },
          rows: rows.save(),
          autoIncrement,
          address,
        });
        expect.soft(partsOf(ours), place).toEqual(partsOf(mended));
        if (mended.address !== ours.address) break;
        tally['equal but for side effects']++;
      }
    }
    await disk.close();
    console.log('Steps:', tally);
    // The comparison must not be won by excuses.
    expect(tally.equal).toBeGreaterThan(SEEDS * STEPS * 0.7);
  },
);
