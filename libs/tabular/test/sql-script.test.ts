import { Engine, MemorySource } from '@rowhouse/sql';
import { expect, it } from 'vitest';
import { scriptStatements } from '../src/index.ts';

it.each(['\n', '\r\n', '\r'])(
  'reads a script in the mode and dialect that it sets, with lines that end in %j',
  async (end) => {
    const session = new Engine({ source: new MemorySource() }).openSession();
    const read = async (lines: string[]) => {
      const texts = [];
      for await (const { text } of scriptStatements(session, [lines.join(end)])) {
        if (text.startsWith('SET')) await session.query(text);
        else texts.push(text);
      }
      return texts;
    };
    const lines = [
      "SET sql_mode = 'NO_BACKSLASH_ESCAPES';",
      "SELECT 'c:\\';",
      "SET dialect = 'tsql';",
      'PRINT 1; PRINT 2',
    ];
    expect(await read(lines)).toEqual(["SELECT 'c:\\'", 'PRINT 1; PRINT 2']);
    expect(await read(['PRINT 1', 'GO', 'PRINT 2'])).toEqual(['PRINT 1', 'PRINT 2']);
  },
);
