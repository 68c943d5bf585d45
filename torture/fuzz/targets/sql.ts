import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { MemoryStore } from '@rowhouse/chunks';
import { initialRefs } from '@rowhouse/history';
import { type Session, SqlError } from '@rowhouse/sql';
import { CHECKOUT } from '@rowhouse/test-support';
import { createEngine, openSnapshotSource } from '@rowhouse/versioned-sql';
import { parseScript } from '../../../test-support/sql-script-format.ts';
import { mutateText } from '../mutate.ts';
import { isTaken, type Target } from '../target.ts';

const EDGE_VALUES = [
  ...[
    'NULL',
    "''",
    "' '",
    "'%'",
    "'\\\\'",
    "'\\0'",
    "'😀ß'",
    "x'ff'",
    "x''",
    "b'1'",
    'TRUE',
    '@v',
    '(SELECT 1)',
    '(1, 2)',
  ],
  ...["'0000-00-00'", "'9999-12-31 23:59:59.999999'", "'-838:59:59'", '\'{"a": [1]}\'', "'$**.a[last]'", "'(a*)*['"],
  ...["CAST('[1]' AS JSON)", 'POINT(1, 2)', 'NOW(6)', 'CURTIME()', 'DEFAULT', 'COUNT(*)', "REPEAT('ab', 40000)"],
];
/** A changed loop may rightly never end, but it must stop when it is told to. */
const CANCEL_MS = 200;

async function runBriefly(session: Session, sql: string): Promise<void> {
  const timer = setInterval(() => session.cancel(), CANCEL_MS);
  await session.runScript(sql, { columns() {}, rows() {}, outcome() {} }).finally(() => clearInterval(timer));
}

/** Runs the start of a test script, then one of its statements changed, then the next, which may call what that made. */
export function scriptTarget(files: string): Target {
  const scripts = globSync(files, { cwd: CHECKOUT })
    .sort()
    .flatMap((file) => parseScript(readFileSync(join(CHECKOUT, file), 'utf8')))
    .map(({ steps }) => steps.map(({ sql }) => sql));
  const statements = scripts.flatMap((script) => script.map((sql, at) => ({ sql, script, at })));
  return {
    async next(random) {
      const { sql, script, at } = random.pick(statements);
      const changed = mutateText(random, sql, () => random.pick(statements).sql, EDGE_VALUES);
      const store = new MemoryStore();
      const root = initialRefs(store, {
        author: { name: 'Test Author', email: 'author@example.test' },
        time: 0,
      }).address;
      const engine = createEngine(openSnapshotSource({ name: 'cases', store, root, writable: true }));
      const session = engine.openSession({ database: 'cases' });
      const attempt = (text: string): Promise<boolean> => isTaken(() => runBriefly(session, text), SqlError);
      return {
        shown: changed,
        async feed() {
          for (const before of script.slice(0, at)) if (!/^(SELECT|SHOW|WITH)/.test(before)) await attempt(before);
          const wasTaken = await attempt(changed);
          for (const after of wasTaken ? script.slice(at + 1, at + 4) : []) await attempt(after);
          await engine.close();
          return wasTaken;
        },
      };
    },
  };
}

export const open = (): Target => scriptTarget('libs/{sql,versioned-sql}/test/scripts/*.cases');
