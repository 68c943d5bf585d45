// Random queries whose results SQL fully defines, so that any two correct engines agree on them.
import type { Random } from '@rowhouse/test-support';

type Kind = 'number' | 'text' | 'date';

interface Column {
  readonly sql: string;
  readonly kind: Kind;
}

interface Source {
  readonly sql: string;
  readonly columns: Column[];
}

const TABLES = {
  t1: { rows: 40, keys: 'PRIMARY KEY (id), KEY (a), KEY (b, c), KEY (s)' },
  t2: { rows: 25, keys: 'PRIMARY KEY (id, b), KEY (a, s), KEY (d), KEY (c)' },
  t3: { rows: 12, keys: 'UNIQUE KEY (id), KEY (s(1))' },
  t4: { rows: 0, keys: 'PRIMARY KEY (id)' },
};
const COLUMNS: Record<string, Kind> = { id: 'number', a: 'number', b: 'number', c: 'number', s: 'text', d: 'date' };
const WORDS = ['', 'a', 'ab', 'abc', 'b', 'ba', 'c', 'é'];
const COMPARISONS = ['=', '=', '=', '<', '<=', '>', '>=', '<>'];

export const ORDERED = '/* ordered */';

/** Literals are written between these marks, so that they can become parameters. */
const LITERAL = /«(.*?)»/g;

export function withLiterals(query: string): string {
  return query.replace(LITERAL, '$1');
}

export function withParameters(query: string): [string, (number | string)[]] {
  const parameters: (number | string)[] = [];
  const sql = query.replace(LITERAL, (_, literal: string) => {
    if (literal.includes('.')) return literal;
    parameters.push(literal.startsWith("'") ? literal.slice(1, -1) : Number(literal));
    return '?';
  });
  return [sql, parameters];
}

export class QueryGenerator {
  readonly #random: Random;
  #aliases = 0;

  constructor(random: Random) {
    this.#random = random;
  }

  schema(): string[] {
    const random = this.#random;
    const orNull = (value: string | number) => (random.chance(0.15) ? 'NULL' : value);
    return Object.entries(TABLES).flatMap(([name, { rows, keys }]) => {
      const values = Array.from({ length: rows }, (_, id) => {
        const [a, c] = [orNull(random.int(-2, 9)), orNull(random.int(0, 12) / 2)];
        return `(${id}, ${a}, ${random.int(0, 5)}, ${c}, ${orNull(this.#value('text'))}, ${orNull(this.#value('date'))})`;
      });
      const columns = 'id INT NOT NULL, a INT, b TINYINT NOT NULL, c DECIMAL(4,1), s VARCHAR(5), d DATE';
      const create = `CREATE TABLE ${name} (${columns}, ${keys}) COLLATE utf8mb4_bin`;
      return rows > 0 ? [create, `INSERT INTO ${name} VALUES ${values.join(', ')}`] : [create];
    });
  }

  /** Its rows are in a defined order if it starts with `ORDERED`. */
  query(): string {
    this.#aliases = 0;
    const kinds = this.#many(1, 3, () => this.#kind());
    const body = this.#body(kinds, [], 2);
    return this.#random.chance(0.5) ? `${ORDERED} ${body} ${this.#orderAndLimit(kinds)}` : body;
  }

  #choose(...choices: (readonly [weight: number, make: () => string])[]): string {
    let ticket = this.#random.next() * choices.reduce((sum, [weight]) => sum + weight, 0);
    for (const [weight, make] of choices) {
      ticket -= weight;
      if (ticket < 0) return make();
    }
    return choices[0][1]();
  }

  #many<Item>(least: number, most: number, make: () => Item): Item[] {
    return Array.from({ length: this.#random.int(least, most) }, make);
  }

  #kind(): Kind {
    return this.#random.pick(['number', 'number', 'number', 'number', 'text', 'date']);
  }

  #value(kind: Kind, allowsFraction = false): string {
    const random = this.#random;
    if (kind === 'text') return `'${random.pick(WORDS)}'`;
    if (kind === 'date') return `'2024-03-0${random.int(1, 6)}'`;
    return String(
      allowsFraction && random.chance(0.2) ? random.int(0, 8) + 0.5 : random.chance(0.03) ? 300 : random.int(-1, 9),
    );
  }

  #literal(kind: Kind, allowsFraction = false): string {
    if (this.#random.chance(0.03)) return 'NULL';
    return kind === 'date' && this.#random.chance(0.2)
      ? `«'2024-03-03 12:00:00'»`
      : `«${this.#value(kind, allowsFraction)}»`;
  }

  #column(columns: readonly Column[], kind: Kind): string {
    return this.#random.pick(columns.filter((column) => column.kind === kind)).sql;
  }

  #expression(columns: readonly Column[], kind: Kind, depth: number): string {
    const column = () => this.#column(columns, kind);
    return this.#choose(
      [12, column],
      [kind === 'number' ? 2 : 0, () => `(${column()} ${this.#random.pick(['+', '-', '*'])} ${column()})`],
      [1, () => `COALESCE(${column()}, ${column()})`],
      [0.5, () => `CASE WHEN ${this.#condition(columns, 0)} THEN ${column()} END`],
      [depth > 0 ? 1 : 0, () => this.#scalarSubquery(columns, kind, depth - 1)],
    );
  }

  #aggregate(columns: readonly Column[], kind: Kind, allowsDistinct = true): string {
    const distinct = allowsDistinct && this.#random.chance(0.2) ? 'DISTINCT ' : '';
    return this.#choose(
      [2, () => `${this.#random.pick(['MIN', 'MAX'])}(${this.#column(columns, kind)})`],
      [kind === 'number' ? 1 : 0, () => 'COUNT(*)'],
      [
        kind === 'number' ? 2 : 0,
        () => `${this.#random.pick(['SUM', 'COUNT'])}(${distinct}${this.#column(columns, kind)})`,
      ],
    );
  }

  #link(inner: readonly Column[], outer: readonly Column[]): string {
    const kind = this.#kind();
    const operator = this.#random.chance(0.8) ? '=' : this.#random.pick(['<=>', '<', '>=']);
    return `${this.#column(inner, kind)} ${operator} ${this.#column(outer, kind)}`;
  }

  #where(columns: readonly Column[], outer: readonly Column[], depth: number): string {
    const conditions = this.#many(0, 2, () =>
      this.#condition(this.#random.chance(0.2) ? [...columns, ...outer] : columns, depth),
    );
    if (outer.length > 0 && this.#random.chance(0.7)) conditions.push(this.#link(columns, outer));
    return conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')}` : '';
  }

  #scalarSubquery(outer: readonly Column[], kind: Kind, depth: number): string {
    const { sql, columns } = this.#from(depth, 1);
    const rest = `FROM ${sql}${this.#where(columns, outer, depth)}`;
    if (this.#random.chance(0.7)) return `(SELECT ${this.#aggregate(columns, kind)} ${rest})`;
    return `(SELECT ${this.#column(columns, kind)} ${rest} ORDER BY 1 DESC LIMIT 1)`;
  }

  #condition(columns: readonly Column[], depth: number): string {
    const random = this.#random;
    const kind = this.#kind();
    const not = random.chance(0.3) ? 'NOT ' : '';
    const column = () => this.#column(columns, kind);
    const literal = () => this.#literal(kind);
    const number = () => this.#column(columns, 'number');
    const pair = () => `(«${random.int(0, 6)}», «${random.int(0, 6)}»)`;
    const subquery = (...kinds: Kind[]) => `(${this.#select(kinds, random.chance(0.6) ? columns : [], depth - 1)})`;
    const nested = depth > 0 ? 1 : 0;
    // MariaDB takes a negated row comparison to reject an outer join's NULLs, so joins get none.
    const rowwise = new Set(columns.map(({ sql }) => sql.split('.')[0])).size === 1 ? 1 : 0;
    return this.#choose(
      [5, () => `${column()} ${random.pick([...COMPARISONS, '<=>'])} ${literal()}`],
      [2, () => `${this.#expression(columns, kind, depth)} ${random.pick(COMPARISONS)} ${column()}`],
      // Searching an integer index for `= 0.5`, MariaDB rounds, so fractions come only with inequalities.
      [2, () => `${column()} ${random.pick(['<', '<=', '>', '>='])} ${this.#literal(kind, true)}`],
      [1, () => `${column()} IS ${not}NULL`],
      [2, () => `${column()} ${not}BETWEEN ${literal()} AND ${literal()}`],
      [2, () => `${column()} ${not}IN (${this.#many(1, random.chance(0.1) ? 24 : 4, literal).join(', ')})`],
      [
        1,
        () =>
          `${this.#column(columns, 'text')} ${not}LIKE «'${random.pick(WORDS)}${random.pick(['%', '_', '%c', ''])}'»`,
      ],
      [rowwise, () => `(${number()}, ${number()}) ${random.pick(COMPARISONS)} ${pair()}`],
      [rowwise, () => `(${number()}, ${number()}) ${not}IN (${this.#many(2, 4, pair).join(', ')})`],
      [
        3,
        () =>
          `${not}(${this.#many(2, 2, () => this.#condition(columns, depth && random.int(0, depth))).join(random.pick([' OR ', ' OR ', ' AND ']))})`,
      ],
      [2 * nested, () => `${not}EXISTS ${subquery(kind)}`],
      [2 * nested, () => `${column()} ${not}IN ${subquery(kind)}`],
      [0.5 * nested, () => `(${column()}, ${number()}) ${not}IN ${subquery(kind, 'number')}`],
      [nested, () => `${number()} ${random.pick(COMPARISONS)} ${random.pick(['ANY', 'ALL'])} ${subquery('number')}`],
    );
  }

  #table(depth: number): Source {
    const alias = `x${++this.#aliases}`;
    if (depth === 0 || this.#random.chance(0.8)) {
      const name = this.#random.chance(0.03) ? 't4' : this.#random.pick(['t1', 't2', 't3']);
      return {
        sql: `${name} ${alias}`,
        columns: Object.entries(COLUMNS).map(([column, kind]) => ({ sql: `${alias}.${column}`, kind })),
      };
    }
    const kinds: Kind[] = ['number', 'number', 'text', 'date'];
    const tail = this.#random.chance(0.25) ? ` ${this.#orderAndLimit(kinds)}` : '';
    return {
      sql: `(${this.#body(kinds, [], depth - 1)}${tail}) ${alias}`,
      columns: kinds.map((kind, at) => ({ sql: `${alias}.v${at}`, kind })),
    };
  }

  #from(depth: number, joins: number): Source {
    if (joins === 0 || this.#random.chance(0.4)) return this.#table(depth);
    const nestsRight = joins > 1 && this.#random.chance(0.25);
    const [left, right] = [this.#from(depth, nestsRight ? 0 : joins - 1), this.#from(depth, nestsRight ? 1 : 0)];
    const columns = [...left.columns, ...right.columns];
    const on = [this.#link(right.columns, left.columns), ...this.#many(0, 1, () => this.#condition(columns, 0))].join(
      ' AND ',
    );
    const type = this.#random.pick(['JOIN', 'JOIN', 'LEFT JOIN', 'LEFT JOIN', 'RIGHT JOIN']);
    return { sql: `(${left.sql} ${type} ${right.sql} ON ${on})`, columns };
  }

  #window(columns: readonly Column[], kind: Kind): string {
    const random = this.#random;
    const partition = random.chance(0.6) ? `PARTITION BY ${this.#column(columns, this.#kind())} ` : '';
    const order = `ORDER BY ${this.#column(columns, 'number')}${random.pick(['', ' DESC'])}`;
    if (kind === 'number' && random.chance(0.3))
      return `${random.pick(['RANK', 'DENSE_RANK'])}() OVER (${partition}${order})`;
    const frame = random.pick([
      '',
      ' RANGE BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING',
      ' RANGE CURRENT ROW',
      ' RANGE BETWEEN 2 PRECEDING AND 1 FOLLOWING',
    ]);
    return `${this.#aggregate(columns, kind, false)} OVER (${partition}${order}${frame})`;
  }

  #select(kinds: readonly Kind[], outer: readonly Column[], depth: number): string {
    const random = this.#random;
    const { sql, columns } = this.#from(depth, depth + 1);
    const select = (item: (kind: Kind) => string, tail = '') => {
      const items = kinds.map((kind, at) => `${item(kind)} AS v${at}`).join(', ');
      return `SELECT ${random.chance(0.2) ? 'DISTINCT ' : ''}${items} FROM ${sql}${this.#where(columns, outer, depth)}${tail}`;
    };
    const grouped = () => {
      const keys = [...new Set(this.#many(0, 2, () => random.pick(columns)))];
      const item = (kind: Kind) =>
        keys.some((key) => key.kind === kind) && random.chance(0.6)
          ? this.#column(keys, kind)
          : this.#aggregate(columns, kind);
      const groupBy = keys.length > 0 ? ` GROUP BY ${keys.map((key) => key.sql).join(', ')}` : '';
      const having =
        keys.length > 0 && random.chance(0.3)
          ? ` HAVING ${this.#aggregate(columns, 'number')} > ${this.#literal('number')}`
          : '';
      return select((kind) => (keys.length > 0 ? item(kind) : this.#aggregate(columns, kind)), groupBy + having);
    };
    return this.#choose([7, () => select((kind) => this.#expression(columns, kind, depth))], [3, grouped]);
  }

  /** Over a table with rows: given none, MariaDB's windows make one up. */
  #windowedSelect(kinds: readonly Kind[]): string {
    const { sql, columns } = this.#table(0);
    const item = (kind: Kind) => (this.#random.chance(0.6) ? this.#window(columns, kind) : this.#column(columns, kind));
    return `SELECT ${kinds.map((kind, at) => `${item(kind)} AS v${at}`).join(', ')} FROM ${sql.replace('t4', 't3')}`;
  }

  #body(kinds: readonly Kind[], outer: readonly Column[], depth: number): string {
    if (this.#random.chance(0.1)) return this.#windowedSelect(kinds);
    if (this.#random.chance(0.85)) return this.#select(kinds, outer, depth);
    const operator = this.#random.pick(['UNION', 'UNION ALL', 'UNION ALL', 'INTERSECT', 'EXCEPT']);
    return this.#many(2, 2, () => this.#select(kinds, outer, Math.max(0, depth - 1))).join(` ${operator} `);
  }

  /** Sorts by every column, so ties are equal rows. */
  #orderAndLimit(kinds: readonly Kind[]): string {
    const random = this.#random;
    const direction = random.pick(['', '', ' DESC', undefined]);
    const keys = random.shuffled(kinds.map((_, at) => `v${at}${direction ?? random.pick(['', ' DESC'])}`));
    const limit = random.chance(0.6) ? ` LIMIT «${random.int(0, 8)}» OFFSET «${random.pick([0, 0, 2])}»` : '';
    return `ORDER BY ${keys.join(', ')}${limit}`;
  }
}
