import { addressOf } from '@rowhouse/chunks';
import { spellingsOf } from '@rowhouse/history';
import { Random } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { RefList } from '../src/reading/ref-list.ts';

it.each([1, 2, 3])('follows edits as a map does, and finds a name in any case (seed %i)', (seed) => {
  const random = new Random(seed);
  const someName = () => Array.from({ length: random.pick([1, 2, 3]) }, () => random.pick([...'aAbB-'])).join('');
  const model = new Map();
  let list = RefList.EMPTY;
  for (let round = 0; round < 60; round++) {
    const names = [...new Set(Array.from({ length: 6 }, someName))].sort();
    const edits = names.map((name) => [name, random.pick([undefined, addressOf(Buffer.of(round))])] as const);
    const [earlier, namesBefore] = [list, [...list.names]];
    list = list.with(edits);
    for (const [name, address] of edits) address ? model.set(name, address) : model.delete(name);
    expect(list.names.map((name) => [name, list.get(name)])).toEqual(
      [...model.keys()].sort().map((name) => [name, model.get(name)]),
    );
    expect(earlier.names).toEqual(namesBefore);
    const wanted = someName();
    const found = spellingsOf(wanted, (start) => list.anyStartsWith(start)).filter((name) => list.has(name));
    expect(found).toEqual(list.names.filter((name) => name.toLowerCase() === wanted.toLowerCase()));
  }
});
