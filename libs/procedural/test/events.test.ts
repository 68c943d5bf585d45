import { Accounts, Engine, MemorySource } from '@rowhouse/sql';
import { expect, it, onTestFinished } from 'vitest';
import { EventScheduler, storedPrograms } from '../src/index.ts';

async function start(script: string) {
  const accounts = new Accounts();
  const engine = new Engine({
    source: new MemorySource(),
    programs: storedPrograms,
    accounts,
    variables: { event_scheduler: 'ON' },
  });
  const errors: string[] = [];
  const scheduler = new EventScheduler(engine, (error) => errors.push(error.message));
  onTestFinished(() => scheduler.close());
  const session = engine.openSession();
  await session.query(`CREATE DATABASE db; USE db; CREATE TABLE log (what TEXT); ${script}`);
  const column = async (sql: string) => (await session.query(sql)).rows.flat();
  /** What the events logged when the clock came to this time. */
  async function at(time: string) {
    await scheduler.tick(Date.parse(`${time}Z`));
    const logged = await column('SELECT what FROM log ORDER BY 1');
    await session.query('DELETE FROM log');
    return logged;
  }
  return { engine, accounts, scheduler, session, errors, at, column };
}

const logging = (name: string, clauses: string) =>
  `CREATE EVENT ${name} ON SCHEDULE ${clauses} DO INSERT INTO log VALUES ('${name}');`;

it('runs each event when it is due, once, and retires it after its last turn', async () => {
  const { at, column, errors } = await start(`
    ${logging('hourly', "EVERY 1 HOUR STARTS '2036-01-31' ENDS '2036-01-31 02:00:00' ON COMPLETION PRESERVE")}
    ${logging('monthly', "EVERY 1 MONTH STARTS '2036-01-31'")}
    ${logging('off', "EVERY 1 SECOND STARTS '2036-01-31' DISABLE")}
    SET time_zone = '+02:00';
    ${logging('once', "AT '2036-01-31 03:00:00'")}`);
  expect(await at('2036-01-30T23:59:59')).toEqual([]);
  expect(await at('2036-01-31T00:00:00')).toEqual(['hourly', 'monthly']);
  expect(await at('2036-01-31T00:00:01')).toEqual([]);
  expect(await at('2036-01-31T01:00:03')).toEqual(['hourly', 'once']);
  expect(await at('2036-01-31T02:00:00')).toEqual(['hourly']);
  expect(await at('2036-02-29T00:00:00')).toEqual(['monthly']);
  expect(await at('2036-03-30T23:59:59')).toEqual([]);
  expect(await at('2036-03-31T00:00:00')).toEqual(['monthly']);
  expect(await column("SELECT CONCAT(event_name, ' ', status) FROM information_schema.events ORDER BY 1")).toEqual([
    'hourly DISABLED',
    'monthly ENABLED',
    'off DISABLED',
  ]);
  expect(errors).toEqual([]);
});

it('makes up for a missed single run, but not for missed turns, and does nothing while it is off', async () => {
  const { at, session } = await start(`
    ${logging('daily', "EVERY 1 DAY STARTS '2036-01-01'")} ${logging('once', "AT '2036-01-01'")}
    SET GLOBAL event_scheduler = OFF`);
  expect(await at('2036-01-05T12:00:00')).toEqual([]);
  await session.query('SET GLOBAL event_scheduler = ON');
  expect(await at('2036-01-05T12:00:01')).toEqual(['once']);
});

it("runs an event with its definer's rights, and says why it failed", async () => {
  const { at, engine, accounts, errors } = await start('CREATE USER clerk; GRANT EVENT ON db.* TO clerk');
  const clerk = engine.openSession({
    database: 'db',
    user: 'clerk',
    access: accounts.accessFor({ user: 'clerk', host: '%' }),
  });
  const sql = logging('e', "AT '2036-01-01'");
  await expect(clerk.query(sql.replace('EVENT', 'DEFINER = root@localhost EVENT'))).rejects.toMatchObject({
    code: 1227,
  });
  await clerk.query(sql);
  expect(await at('2036-01-01T00:00:00')).toEqual([]);
  expect(errors).toEqual([
    expect.stringMatching(/db\.e failed: INSERT command denied to user 'clerk'.*event e, line 1/),
  ]);
});

it('does not start an event that is still running, and ends it on closing', async () => {
  const { at, scheduler, errors } = await start(`
    CREATE EVENT endless ON SCHEDULE EVERY 1 SECOND STARTS '2036-01-01' DO BEGIN INSERT INTO log VALUES ('began'); LOOP DO 1; END LOOP; END`);
  const first = scheduler.tick(Date.UTC(2036, 0, 1));
  await expect.poll(() => at('2036-01-01T00:00:01')).toEqual(['began']);
  expect(await at('2036-01-01T00:00:02')).toEqual([]);
  await scheduler.close();
  await first;
  expect(errors).toEqual([expect.stringContaining('interrupted')]);
});
