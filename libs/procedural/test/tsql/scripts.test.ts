import { join } from 'node:path';
import { Engine, MemorySource } from '@rowhouse/sql';
import { type Connector, describeScripts, engineConnector } from '@rowhouse/test-support/sql-scripts';
import { storedPrograms } from '../../src/index.ts';

const connect = engineConnector(new Engine({ source: new MemorySource(), programs: storedPrograms }));

const inTsql: Connector = (database) => {
  const { run, close } = connect(database);
  const switched = database && run("SET @@dialect = 'tsql'");
  return { close, run: (sql) => Promise.resolve(switched).then(() => run(sql)) };
};

describeScripts(join(import.meta.dirname, 'scripts'), inTsql);
