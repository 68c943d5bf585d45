import { describe, expect, it } from 'vitest';
import { type Cursor, HELD_PAGES, PAGE_ROWS, RowWindow } from '../src/grid/row-window.ts';

/** A window on the numbers below `total`, whose pages hold at most `pageCap` of them. */
function numbers(total: number, pageCap = Number.POSITIVE_INFINITY) {
  const requests: Cursor[] = [];
  const faults: Error[] = [];
  const window = new RowWindow(async (cursor) => {
    requests.push(cursor);
    if (faults.length) throw faults.pop();
    const start = cursor.token ? Number(cursor.token) : cursor.offset;
    const end = Math.min(total, start + Math.min(cursor.limit, pageCap));
    return {
      rows: Array.from({ length: end - start }, (_, step) => start + step),
      nextToken: end < total ? String(end) : undefined,
    };
  });
  async function read(row: number) {
    for (let before = -1; before !== requests.length; ) {
      before = requests.length;
      await window.show(row, row + 20);
    }
    return window.state.rows[row - window.state.first];
  }
  return { window, requests, faults, read };
}

describe('a window of rows', () => {
  it('scrolls through a million rows and back, holding only a few pages', async () => {
    const { window, requests, read } = numbers(1_000_000);
    await window.jump(0);
    const stops = Array.from({ length: 10_000 }, (_, step) => step * 100);
    let mostHeld = 0;
    for (const row of [...stops, ...stops.toReversed()]) {
      if ((await read(row)) !== row) expect.fail(`row ${row} is not where it belongs`);
      mostHeld = Math.max(mostHeld, window.state.rows.length);
    }
    expect(mostHeld).toBe(HELD_PAGES * PAGE_ROWS);
    expect(requests.filter(({ offset, token }) => offset > 0 && !token)).toEqual([]);
  });

  it('reads backwards from a jump to the end', async () => {
    const { window, read } = numbers(1234);
    await window.jump(1233);
    expect(window.state.atEnd).toBe(true);
    for (let row = 1233; row >= 0; row -= 37) expect(await read(row)).toBe(row);
    expect(window.state.first).toBe(0);
  });

  it('settles when the server cuts its pages short', async () => {
    const { window, read } = numbers(2000, 7);
    await window.jump(0);
    for (const row of [0, 100, 200, 300, 400, 300, 200]) expect(await read(row)).toBe(row);
  });

  it('keeps its rows when a page fails, and goes on after a retry', async () => {
    const { window, faults, read } = numbers(1000);
    await window.jump(0);
    faults.push(new Error('offline'));
    expect(await read(150)).toBe(150);
    expect(window.state.error?.message).toBe('offline');
    await window.retry();
    expect(window.state).toMatchObject({ error: undefined, rows: { length: 2 * PAGE_ROWS } });
  });

  it('ignores an answer that a later jump overtook', async () => {
    const { window } = numbers(10_000);
    await Promise.all([window.jump(9000), window.jump(0)]);
    expect(window.state).toMatchObject({ first: 0, target: { row: 0 } });
  });
});
