export interface GraphRow {
  /** The lane of the commit's dot. */
  readonly lane: number;
  /** Lanes that pass by. */
  readonly through: readonly number[];
  /** Lanes from children above, which end at the dot. */
  readonly incoming: readonly number[];
  /** Lanes that leave the dot for its parents. */
  readonly outgoing: readonly number[];
}

/** Gives each line of descent a lane. Children must come before their parents. */
export function layOutGraph(commits: readonly { sha: string; parents: readonly string[] }[]): GraphRow[] {
  const awaited: (string | undefined)[] = [];
  const lanesWhere = (test: (sha: string | undefined) => boolean): number[] =>
    [...awaited.keys()].filter((lane) => test(awaited[lane]));
  const freeLane = (): number => lanesWhere((sha) => !sha)[0] ?? awaited.length;

  return commits.map(({ sha, parents }) => {
    const incoming = lanesWhere((other) => other === sha);
    const lane = incoming[0] ?? freeLane();
    for (const ended of incoming) awaited[ended] = undefined;
    const through = lanesWhere(Boolean);
    const outgoing = parents.map((parent, order) => {
      // The first parent keeps the commit's lane, so that a branch's own history runs straight down.
      const taken = order === 0 ? lane : (lanesWhere((other) => other === parent)[0] ?? freeLane());
      awaited[taken] = parent;
      return taken;
    });
    return { lane, through, incoming, outgoing };
  });
}
