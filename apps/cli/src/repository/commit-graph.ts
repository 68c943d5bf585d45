/** Draws the lines beside a log, whose commits come children first. */
export class CommitGraph {
  /** The commit that each line, from the left, leads down to. */
  #lanes: string[] = [];

  /** The commit's lines of text with the graph before them, then any lines that the graph needs to fork or join. */
  draw(hash: string, parents: readonly string[], text: readonly string[]): string[] {
    const before = this.#lanes.includes(hash) ? this.#lanes : [...this.#lanes, hash];
    const after = before.flatMap((lane) => (lane === hash ? parents.filter((one) => !before.includes(one)) : [lane]));
    const prefix = (own: string): string => before.map((lane) => (lane === hash ? own : '|')).join(' ');
    const lines = text.map((line, at) =>
      `${prefix(at === 0 ? '*' : parents.length > 0 ? '|' : ' ')} ${line}`.trimEnd(),
    );
    const edges = before.flatMap((lane, from) =>
      (lane === hash ? parents : [lane]).map((target) => ({ from, to: after.indexOf(target) })),
    );
    while (edges.some(({ from, to }) => from !== to)) {
      const cells: string[] = [];
      for (const edge of edges) {
        const step = Math.sign(edge.to - edge.from);
        cells[2 * edge.from + step] = '/|\\'[step + 1];
        edge.from += step;
      }
      lines.push(Array.from(cells, (cell) => cell ?? ' ').join(''));
    }
    this.#lanes = after;
    return lines;
  }
}
