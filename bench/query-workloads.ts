// The data and the queries of the read benchmarks. Values come from CRC32, so every server makes the same rows.

/** A repeatable number from 0 to `below` - 1, for row `i`. */
const draw = (salt: string, below: number) => `CRC32(MD5(CONCAT('${salt}', i))) % ${below}`;
const oneOf = (salt: string, words: string[]) => `ELT(1 + ${draw(salt, words.length)}, '${words.join("', '")}')`;
const day = (salt: string) => `DATE '2018-01-01' + INTERVAL ${draw(salt, 2400)} DAY`;

function fill(table: string, rows: number, values: string[]): string {
  const numbers = `SELECT a.n * 1000 + b.n AS i FROM thousand a, thousand b WHERE a.n < ${Math.ceil(rows / 1000)}`;
  return `INSERT INTO ${table} SELECT ${values.join(', ')} FROM (${numbers}) numbers WHERE i < ${rows} ORDER BY i`;
}

/** One wide table of `rows` rows, and a wholesaler's books in the manner of TPC-H, with 0.3 times as many order lines. */
export function dataScript(rows: number): string[] {
  const [lines, orders, parts, customers, suppliers] = [0.3, 0.075, 0.01, 0.0075, 0.0005].map((share) =>
    Math.ceil(rows * share),
  );
  const words = ['amber', 'birch', 'cedar', 'delta', 'ember', 'flint', 'grove', 'heath'];
  return [
    'CREATE TABLE thousand (n INT PRIMARY KEY)',
    `INSERT INTO thousand VALUES ${Array.from({ length: 1000 }, (_, n) => `(${n})`).join(', ')}`,
    `CREATE TABLE wide (id INT PRIMARY KEY, name VARCHAR(40), city VARCHAR(20), grp INT, amount DECIMAL(12,2), score DOUBLE,
      created DATETIME, note VARCHAR(100))`,
    fill('wide', rows, [
      'i',
      `CONCAT(${oneOf('name', words)}, ' ', i)`,
      `CONCAT('city ', ${draw('city', 200)})`,
      draw('grp', 1000),
      `${draw('amount', 1_000_000)} / 100`,
      draw('score', 10_000),
      `${day('created')} + INTERVAL ${draw('second', 86_400)} SECOND`,
      'MD5(i)',
    ]),
    'CREATE TABLE nation (id INT PRIMARY KEY, name VARCHAR(20), region INT)',
    fill('nation', 25, ['i', "CONCAT('nation ', i)", 'i % 5']),
    'CREATE TABLE supplier (id INT PRIMARY KEY, name VARCHAR(20), nation INT)',
    fill('supplier', suppliers, ['i', "CONCAT('supplier ', i)", draw('home', 25)]),
    'CREATE TABLE customer (id INT PRIMARY KEY, name VARCHAR(20), nation INT, segment VARCHAR(10))',
    fill('customer', customers, [
      'i',
      "CONCAT('customer ', i)",
      draw('nation', 25),
      oneOf('segment', words.slice(0, 5)),
    ]),
    'CREATE TABLE part (id INT PRIMARY KEY, name VARCHAR(40), brand INT, size INT)',
    fill('part', parts, [
      'i',
      `CONCAT(${oneOf('first', words)}, ' ', ${oneOf('last', words)})`,
      draw('brand', 25),
      draw('size', 50),
    ]),
    'CREATE TABLE orders (id INT PRIMARY KEY, customer INT NOT NULL, placed DATE, priority INT, KEY (customer))',
    fill('orders', orders, ['i', draw('buyer', Math.ceil(customers * 0.7)), day('placed'), draw('priority', 5)]),
    `CREATE TABLE line (orders INT, position INT, part INT NOT NULL, supplier INT NOT NULL, quantity INT, price DECIMAL(12,2),
      discount DECIMAL(4,2), flag CHAR(1), status CHAR(1), shipped DATE, PRIMARY KEY (orders, position), KEY (part))`,
    fill('line', lines, [
      'i DIV 4',
      'i % 4',
      draw('part', parts),
      draw('supplier', suppliers),
      `1 + ${draw('quantity', 50)}`,
      `${draw('price', 5_000_000)} / 100`,
      `${draw('discount', 11)} / 100`,
      oneOf('flag', ['A', 'N', 'R']),
      oneOf('status', ['F', 'O']),
      day('shipped'),
    ]),
  ];
}

const REVENUE = 'SUM(l.price * (1 - l.discount))';

/** Each has a total order, so that the servers' answers can be compared row by row. */
export const QUERIES: Readonly<Record<string, string>> = {
  'GROUP BY with a decimal sum': 'SELECT city, COUNT(*), SUM(amount) FROM wide GROUP BY city ORDER BY city',
  'LIKE scan': "SELECT COUNT(*) FROM wide WHERE note LIKE '%abc%'",
  'top 10 by an unindexed column': 'SELECT id, name, amount FROM wide ORDER BY amount DESC, id LIMIT 10',
  'GROUP BY two columns, 200,000 groups':
    'SELECT COUNT(*), MAX(n) FROM (SELECT COUNT(*) AS n FROM wide GROUP BY city, grp) g',
  'window: rank in each group':
    'SELECT SUM(id) FROM (SELECT id, ROW_NUMBER() OVER (PARTITION BY grp ORDER BY score, id) AS n FROM wide WHERE id % 4 = 0) r WHERE n <= 3',
  'pricing summary (1 table)': `SELECT flag, status, SUM(quantity), SUM(price), ${REVENUE}, COUNT(*) FROM line l
    WHERE shipped <= '2024-04-01' GROUP BY flag, status ORDER BY flag, status`,
  'unshipped orders (3 tables)': `SELECT o.id, ${REVENUE} AS revenue FROM customer c, orders o, line l
    WHERE c.segment = 'birch' AND c.id = o.customer AND l.orders = o.id AND o.placed < '2021-03-15' AND l.shipped > '2021-03-15'
    GROUP BY o.id ORDER BY revenue DESC, o.id LIMIT 10`,
  'late orders (EXISTS)': `SELECT priority, COUNT(*) FROM orders o WHERE placed >= '2020-07-01' AND placed < '2020-10-01'
    AND EXISTS (SELECT 1 FROM line l WHERE l.orders = o.id AND l.shipped > o.placed) GROUP BY priority ORDER BY priority`,
  'local suppliers (5 tables)': `SELECT n.name, ${REVENUE} AS revenue FROM customer c, orders o, line l, supplier s, nation n
    WHERE c.id = o.customer AND l.orders = o.id AND l.supplier = s.id AND c.nation = s.nation AND s.nation = n.id AND n.region = 2
    AND o.placed >= '2020-01-01' AND o.placed < '2021-01-01' GROUP BY n.name ORDER BY n.name`,
  'profit by nation and year (5 tables)': `SELECT n.name, YEAR(o.placed) AS y, ${REVENUE} FROM part p, supplier s, line l, orders o, nation n
    WHERE s.id = l.supplier AND p.id = l.part AND o.id = l.orders AND s.nation = n.id AND p.name LIKE '%grove%'
    GROUP BY n.name, y ORDER BY n.name, y`,
  'orders per customer (outer join)': `SELECT n, COUNT(*) FROM (SELECT COUNT(o.id) AS n FROM customer c
    LEFT JOIN orders o ON o.customer = c.id AND o.priority <> 2 GROUP BY c.id) counts GROUP BY n ORDER BY n`,
  'small orders (correlated average)': `SELECT SUM(l.price) FROM line l, part p WHERE p.id = l.part AND p.brand = 3 AND p.size < 10
    AND l.quantity < (SELECT AVG(quantity) / 2 FROM line WHERE part = p.id)`,
  'large orders (IN over groups)': `SELECT c.name, o.id, SUM(l.quantity) FROM customer c, orders o, line l
    WHERE o.id IN (SELECT orders FROM line GROUP BY orders HAVING SUM(quantity) > 185) AND c.id = o.customer AND o.id = l.orders
    GROUP BY c.name, o.id ORDER BY o.id LIMIT 100`,
};
