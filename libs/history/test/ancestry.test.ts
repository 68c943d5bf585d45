import { MemoryStore } from '@rowhouse/chunks';
import { Random } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import { encodeCommit } from '../src/commits/commit.ts';
import {
  type Commit,
  countDivergence,
  createCommit,
  isAncestor,
  log,
  mergeBase,
  RootValue,
  refNameProblem,
  resolveRevision,
  verifyCommit,
} from '../src/index.ts';
import { openLibrary } from './library.ts';

const author = { name: 'Author', email: 'author@example.test' };

function randomHistory(seed: number) {
  const random = new Random(seed);
  const store = new MemoryStore();
  const root = RootValue.empty(store).address;
  const commits: Commit[] = [];
  const reach = new Map<string, Set<string>>();
  for (let time = 0; time < 200; time++) {
    const count = time === 0 || random.chance(0.02) ? 0 : random.chance(0.3) ? 2 : 1;
    const parents = random.shuffled(commits.slice(-6)).slice(0, count);
    const commit = createCommit(store, { root, parents, message: '', author, time });
    reach.set(commit.address, new Set([commit.address, ...parents.flatMap(({ address }) => [...reach.get(address)])]));
    commits.push(commit);
  }
  return { random, store, commits, reach };
}

describe.each([1, 2, 3])('a random history (seed %i)', (seed) => {
  const { random, store, commits, reach } = randomHistory(seed);

  it('answers as a walk of all parents would', () => {
    for (let round = 0; round < 60; round++) {
      const [a, b] = [random.pick(commits), random.pick(commits)];
      const [ofA, ofB] = [reach.get(a.address), reach.get(b.address)];
      const common = commits.filter(({ address }) => ofA.has(address) && ofB.has(address));
      const highest = common.sort((x, y) => x.height - y.height || (x.address < y.address ? -1 : 1)).at(-1);
      expect(isAncestor(store, a, b)).toBe(ofB.has(a.address));
      expect(mergeBase(store, a, b)?.address).toBe(highest?.address);
      expect(countDivergence(store, a, b)).toEqual({
        ahead: ofA.difference(ofB).size,
        behind: ofB.difference(ofA).size,
      });
      const expected = commits.filter(({ address }) => ofA.has(address) && !ofB.has(address));
      expect([...log(store, [a], [b])]).toEqual(
        expected.sort((x, y) => y.height - x.height || y.authorTime - x.authorTime),
      );
    }
  });

  it('accepts true heights and closures, and no others', () => {
    for (const commit of commits) expect(verifyCommit(store, commit.address)).toEqual(commit);
    const merge = commits.findLast((commit) => commit.parents.length === 2);
    const forged = (changes) => () => verifyCommit(store, store.put(encodeCommit({ ...merge, ...changes })));
    expect(forged({ height: merge.height + 1 })).toThrow(/height/);
    expect(forged({ closure: undefined })).toThrow(/ancestors/);
    expect(forged({ closure: commits.find(({ address }) => address === merge.parents[0]).closure })).toThrow(
      /incomplete/,
    );
    expect(forged({ parents: [], height: 1 })).toThrow(/wrong list/);
    expect(forged({ root: merge.parents[0] })).toThrow(/RTVL/);
  });
});

describe('revisions', () => {
  const { refs, commit } = openLibrary();

  it.each([
    ['main', 'Merge recount'],
    ['MAIN^', 'Rename loans'],
    ['refs/heads/main^2', 'Recount'],
    ['heads/main~2', 'Stock the library'],
    ['head^2~', 'Stock the library'],
    ['opening~0', 'Stock the library'],
    [`${commit('recount').address}~2`, 'Initialize data repository'],
  ])('%s', (revision, message) => {
    expect(resolveRevision(refs, revision, commit('main')).message).toBe(message);
  });

  it.each([
    ['nowhere', /branch not found: nowhere/],
    ['', /branch not found/],
    ['stashes/later', /branch not found/],
    [commit('main').root, /commit not found/],
    ['main^3', /invalid ancestor/],
    ['main^0', /invalid ancestor/],
    ['main~9', /no such parent/],
    ['recount^2', /no such parent/],
  ])('refuses "%s"', (revision, reason) => {
    expect(() => commit(revision)).toThrow(reason);
  });

  it('drops the working set of a branch that moves', () => {
    const moved = refs.withBranch('dispute', commit('main').address);
    expect(refs.changesTo(moved).map(({ ref, after }) => [ref, after])).toEqual([
      ['refs/heads/dispute', commit('main').address],
      ['workingSets/heads/dispute', undefined],
    ]);
  });
});

describe('ref names', () => {
  it.each(['main', 'release/1.2', 'fix_#4', 'a@b', 'a.lockx'])('allows %s', (name) => {
    expect(refNameProblem(name)).toBeUndefined();
  });

  it.each([
    '',
    'HEAD',
    '-',
    'a b',
    'é',
    'a..b',
    'a~1',
    '/a',
    'a/',
    'a//b',
    '.a',
    'a/.b',
    'a.lock',
    'a@{1}',
    'v'.repeat(32),
  ])('refuses "%s"', (name) => {
    expect(refNameProblem(name)).toBeDefined();
  });
});
