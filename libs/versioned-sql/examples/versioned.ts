import { formatValue } from '@rowhouse/values';
import { createEngine, openDataFolder } from '@rowhouse/versioned-sql';

const engine = createEngine(openDataFolder(process.argv[2]));
const session = engine.openSession();
await session.query(
  'CREATE DATABASE shop; USE shop; CREATE TABLE fruit (name varchar(20) PRIMARY KEY, price decimal(6,2))',
);
await session.query('INSERT INTO fruit VALUES (?, ?)', ['plum', '0.25']);
await session.query("CALL dolt_commit('-Am', 'Stock plums')");

const { columns, rows } = await session.query('SELECT diff_type, to_name, to_price FROM dolt_diff_fruit');
for (const row of rows) console.log(row.map((value, i) => formatValue(value, columns[i].type)).join(' '));
await engine.close();
