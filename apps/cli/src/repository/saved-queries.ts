import type { LocalEngine } from './local-engine.ts';

export const SAVED_QUERIES = 'SELECT * FROM dolt_query_catalog ORDER BY display_order';

export async function savedQuery(engine: LocalEngine, name: string): Promise<string> {
  const [found] = await engine.rows(
    'SELECT query FROM dolt_query_catalog WHERE ? IN (id, name) ORDER BY id <> ?',
    name,
    name,
  );
  if (found) return found.query;
  throw new Error(`There is no saved query '${name}'. 'rowhouse sql --list-saved' lists them.`);
}

/** As in dolt, the name is the id too, and saving under it again replaces the query in its place. */
export async function saveQuery(engine: LocalEngine, name: string, query: string, description: string): Promise<void> {
  await engine.session.query("SET @@dialect = 'mysql'");
  await engine.rows(
    `INSERT INTO dolt_query_catalog SELECT ?, COALESCE(MAX(display_order), 0) + 1, ?, ?, ? FROM dolt_query_catalog
     ON DUPLICATE KEY UPDATE query = VALUES(query), description = VALUES(description)`,
    name,
    name,
    query,
    description,
  );
}
