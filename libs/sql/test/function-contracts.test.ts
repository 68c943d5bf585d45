import { Random } from '@rowhouse/test-support';
import {
  Decimal,
  hasDate,
  integerRange,
  isBinary,
  isText,
  Json,
  MAX_DATETIME,
  MAX_TIME,
  type SqlType,
  toInteger,
  type Value,
  ZERO_DATE,
} from '@rowhouse/values';
import { describe, expect, it } from 'vitest';
import { functionsByName } from '../src/functions/index.ts';
import { Engine, MemorySource, SqlError } from '../src/index.ts';

const ROUNDS = Number(process.env.ROWHOUSE_EXPRESSIONS ?? 30);

/** Awkward values of every type. */
const ARGUMENTS =
  `NULL; 0; 1; 2; -1; 40; 20240229; 9223372036854775807; -9223372036854775808; 18446744073709551615; 0.5; -1 / 3;
  ${'9'.repeat(65)}; 1e308; -1e-308; ''; ' '; 'a'; 'é😀'; '1e999'; '%Y%j%'; '$'; '$[0]'; '$**.a'; 'one'; '[1, {"a": [2.5]}]'; '{"a": null}';
  '(a|'; '+01:00'; 'constructor'; '0000-00-00'; '9999-12-31 23:59:59.999999'; '-838:59:59'; x''; x'ff00'; _binary 'ab'; DATE '0000-01-01';
  TIMESTAMP '9999-12-31 23:59:59.999999'; TIME '-838:59:59'; TIME '00:00:00.5'; CAST('[1e308, "x"]' AS JSON); CAST('1e308' AS JSON);
  CONVERT('é' USING latin1); e; s; b; y; ts; zero; f; word; n`.split(';');

const TARGETS =
  `TINYINT; BIGINT UNSIGNED; DECIMAL(5,2); FLOAT; DOUBLE; BIT(3); YEAR; DATE; DATETIME(2); TIMESTAMP NULL; TIME; CHAR(2);
  VARCHAR(2) CHARACTER SET latin1; TINYTEXT; BINARY(2); BLOB; ENUM('a'); SET('a'); JSON`.split(';');

const CASTS = [
  'SIGNED',
  'UNSIGNED',
  'DECIMAL(5,2)',
  'FLOAT',
  'CHAR(1)',
  'BINARY',
  'DATE',
  'DATETIME',
  'TIME',
  'YEAR',
  'JSON',
];
const OPERATORS = ['+', '-', '*', '/', 'DIV', '%', '&', '<<', '=', '<', '<=>', 'LIKE', 'XOR'];
const UNITS = ['SECOND', 'DAY', 'YEAR', 'DAY_MICROSECOND', 'YEAR_MONTH'];
const AGGREGATES = ['SUM', 'AVG', 'MAX', 'BIT_OR', 'STD', 'GROUP_CONCAT', 'JSON_ARRAYAGG'];

function isWhole(value: Value, least: number | bigint, greatest: number | bigint): boolean {
  const canonical =
    typeof value === 'bigint' ? toInteger(value) === value : Number.isSafeInteger(value) && !Object.is(value, -0);
  return canonical && (value as number) >= least && (value as number) <= greatest;
}

/** Whether the value has the form that everything downstream assumes for the type. */
function conforms(value: Value, type: SqlType): boolean {
  if (isText(type)) return typeof value === 'string' && value.isWellFormed();
  if (isBinary(type)) return value instanceof Uint8Array;
  if (hasDate(type)) return isWhole(value, ZERO_DATE, MAX_DATETIME);
  if (type.kind === 'integer') return isWhole(value, ...integerRange(type));
  if (type.kind === 'time') return isWhole(value, -MAX_TIME, MAX_TIME);
  if (type.kind === 'decimal') return value instanceof Decimal && isWhole(value.coefficient, -Infinity, Infinity);
  if (type.kind === 'json')
    return value instanceof Json && Json.parse(value.toStored()).compare(Json.fromStored(value.toStored())) === 0;
  return type.kind === 'double' || type.kind === 'float' ? Number.isFinite(value) : isWhole(value, 0, 2n ** 64n);
}

async function openSession() {
  const session = new Engine({ source: new MemorySource() }).openSession({});
  for (const sql of [
    'CREATE DATABASE contracts',
    'USE contracts',
    "SET sql_mode = '', time_zone = 'Asia/Tokyo'",
    "CREATE TABLE t (e ENUM('a'), s SET('a', 'b'), b BIT(64), y YEAR, ts TIMESTAMP, zero DATE, f FLOAT, word TEXT, n INT)",
    "INSERT INTO t VALUES (1, 3, ~0, 0, '2038-01-19', 0, -0.1, 'a', NULL)",
  ]) {
    await session.query(sql);
  }
  const faults: string[] = [];
  const tally = { statements: 0, values: 0 };
  return {
    /** A statement may be refused, but it may not crash or give a malformed value. */
    async run(sql: string): Promise<void> {
      tally.statements++;
      try {
        const { columns, rows } = await session.query(sql);
        for (const [value] of rows) {
          if (value !== null) tally.values++;
          const isSound = value === null ? columns[0].nullable : conforms(value, columns[0].type);
          if (!isSound) faults.push(`${sql} gave ${String(value).slice(0, 40)} as ${columns[0].type.kind}`);
        }
      } catch (error) {
        if (!(error instanceof SqlError) || error.code === 1105 || error.code === 1436)
          faults.push(`${sql} threw ${error}`);
      }
    },
    expectNoFaults(): void {
      expect(faults.slice(0, 20)).toEqual([]);
      expect(tally.values).toBeGreaterThan(tally.statements / 3);
    },
  };
}

describe('whatever the arguments', { timeout: 600_000 }, () => {
  const random = new Random(1);
  const argument = () => random.pick(ARGUMENTS).trim();

  it('every function gives a value of its type, or a MySQL error', async () => {
    const { run, expectNoFaults } = await openSession();
    for (const [name, { arity }] of functionsByName()) {
      if (!/^\w+$/.test(name) || name === 'sleep') continue;
      for (let round = 0; round < ROUNDS; round++) {
        const args = Array.from({ length: random.int(arity[0], Math.min(arity[1], arity[0] + 3)) }, argument);
        await run(`SELECT ${name}(${args.join(', ')}) FROM t`);
      }
    }
    expectNoFaults();
  });

  it('so does every operator, cast and aggregate', async () => {
    const { run, expectNoFaults } = await openSession();
    for (let round = 0; round < ROUNDS * 10; round++) {
      for (const expression of [
        `(${argument()}) ${random.pick(OPERATORS)} (${argument()})`,
        `(${argument()}) IN (${argument()}, ${argument()})`,
        `(${argument()}) BETWEEN ${argument()} AND ${argument()}`,
        `CAST(${argument()} AS ${random.pick(CASTS)})`,
        `(${argument()}) + INTERVAL (${argument()}) ${random.pick(UNITS)}`,
        `EXTRACT(${random.pick(UNITS)} FROM ${argument()})`,
        `${random.pick(AGGREGATES)}(${argument()})`,
      ]) {
        await run(`SELECT ${expression} FROM t`);
      }
    }
    expectNoFaults();
  });

  it('a column holds only values of its type', async () => {
    const { run, expectNoFaults } = await openSession();
    for (const [index, target] of TARGETS.entries()) {
      await run(`CREATE TABLE t${index} (c ${target})`);
      for (const value of ARGUMENTS) await run(`INSERT INTO t${index} SELECT ${value} FROM t`);
      await run(`SELECT c FROM t${index}`);
    }
    expectNoFaults();
  });
});
