import { type Account, unique } from './accounts.ts';

/** A hosted database, filled through the API, so that tests of pages need no dolt. */
export class TestDatabase {
  readonly owner: Account;
  readonly name: string;

  private constructor(owner: Account, name: string) {
    this.owner = owner;
    this.name = name;
  }

  static async create(
    owner: Account,
    sql: string,
    visibility: 'public' | 'private' = 'private',
  ): Promise<TestDatabase> {
    const database = new TestDatabase(owner, unique('shop'));
    await owner.api('POST', '/databases', { name: database.name, visibility, initialize: true });
    await database.commit('main', 'Add the tables', sql);
    return database;
  }

  /** The address of one of its pages. */
  page(path = ''): string {
    return `/repositories/${this.owner.name}/${this.name}${path}`;
  }

  api<Data = unknown>(method: string, path: string, body?: object): Promise<Data> {
    return this.owner.api(method, `/databases/${this.owner.name}/${this.name}${path}`, body);
  }

  /** A branch that does not exist yet starts from main. */
  async commit(branch: string, message: string, q: string): Promise<void> {
    await this.api('POST', '/sql-writes', { from_branch: 'main', to_branch: branch, message, q });
  }

  /** Commits to a branch, and resolves to the address of a pull request from it. */
  async propose(branch: string, title: string, sql: string): Promise<string> {
    await this.commit(branch, title, sql);
    const branches = { from_branch: { branch_name: branch }, to_branch: { branch_name: 'main' } };
    const pull = await this.api<{ pull_number: number }>('POST', '/pulls', { title, ...branches });
    return this.page(`/pulls/${pull.pull_number}`);
  }

  async rows(q: string, ref = 'main'): Promise<(string | null)[][]> {
    const { rows, status, message } = await this.api<{ rows: (string | null)[][]; status: string; message: string }>(
      'POST',
      '/sql',
      { q, ref },
    );
    if (status !== 'success') throw new Error(message);
    return rows;
  }
}

export const SHOP = `
  CREATE TABLE products (id int PRIMARY KEY, name varchar(60) NOT NULL, price decimal(8,2), note text);
  CREATE TABLE orders (id int PRIMARY KEY, product int, FOREIGN KEY (product) REFERENCES products (id));
  INSERT INTO products VALUES (1, 'Oak shelf', 40, NULL), (2, 'Pine stool', 25, ''), (3, 'Brass hook', 3.5, 'Sold in pairs');
  INSERT INTO orders VALUES (1, 1);
  INSERT INTO dolt_docs VALUES ('README.md', '# The shop\\n\\nWhat we **sell**.');
`;

const wideColumns = Array.from({ length: 59 }, (_, place) => `c${place + 2}`);

/** Sixty columns: a key, then c2 to c60. */
export const WIDE = `
  CREATE TABLE wide (id int PRIMARY KEY, ${wideColumns.map((name) => `${name} varchar(30) DEFAULT 'value of ${name}'`).join(', ')});
  INSERT INTO wide (id) VALUES (1), (2), (3);
`;

/** Values that are easily mistaken for one another, before and after. */
export const AWKWARD = {
  before: `
    CREATE TABLE samples (id bigint PRIMARY KEY, label varchar(40), body text, amount decimal(30,2), settings json, old_flag int);
    INSERT INTO samples VALUES
      (1, NULL, 'same', 1, NULL, NULL), (2, '', 'same', 1, NULL, NULL), (3, 'NULL', 'same', 1, NULL, NULL),
      (4, 'plain', CONCAT(REPEAT('lorem ipsum ', 1200), 'first ending'), 1, NULL, NULL),
      (5, 'plain', 'same', 9007199254740993.10, '{"size": 1, "tags": ["a", "b"], "owner": "stores"}', NULL),
      (6, 'gone', 'same', 1, NULL, NULL);`,
  after: `
    UPDATE samples SET label = '' WHERE id = 1;
    UPDATE samples SET label = ' ' WHERE id = 2;
    UPDATE samples SET label = NULL WHERE id = 3;
    UPDATE samples SET body = REPLACE(body, 'first', 'second') WHERE id = 4;
    UPDATE samples SET amount = amount + 0.01, settings = JSON_SET(settings, '$.size', 2) WHERE id = 5;
    DELETE FROM samples WHERE id = 6;
    INSERT INTO samples (id, label) VALUES (7, '<b>bold</b>');
    ALTER TABLE samples DROP COLUMN old_flag;
    ALTER TABLE samples ADD COLUMN checked date;`,
};
