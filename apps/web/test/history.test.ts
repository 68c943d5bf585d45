import { expect, it } from 'vitest';
import { parseRange } from '../src/history/compare-range.ts';
import { layOutGraph } from '../src/history/graph-lanes.ts';

const [older, newer] = ['a'.repeat(32), 'b'.repeat(32)];

it.each([
  [newer, { to: newer }],
  [`team/spring/${newer}`, { to: newer }],
  [`main/${older}..${newer}`, { from: older, to: newer, three_dot: false }],
  ['v1.0...team/spring', { from: 'v1.0', to: 'team/spring', three_dot: true }],
  ['team/spring', { to: 'team/spring' }],
])('reads the range %s', (path, range) => expect(parseRange(path)).toEqual(range));

it('draws a merged branch in a lane of its own, and joins it again at their common parent', () => {
  const graph = layOutGraph([
    { sha: 'merge', parents: ['left', 'right'] },
    { sha: 'right', parents: ['root'] },
    { sha: 'left', parents: ['root'] },
    { sha: 'root', parents: [] },
  ]);
  expect(graph).toEqual([
    { lane: 0, through: [], incoming: [], outgoing: [0, 1] },
    { lane: 1, through: [0], incoming: [1], outgoing: [1] },
    { lane: 0, through: [1], incoming: [0], outgoing: [0] },
    { lane: 0, through: [], incoming: [0, 1], outgoing: [] },
  ]);
});
