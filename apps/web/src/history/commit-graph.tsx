import type { ReactNode } from 'react';
import type { GraphRow } from './graph-lanes';
import './history.css';

const LANE_WIDTH = 14;
const MOST_LANES = 12;
/** Matches the rows' height in history.css. */
const HEIGHT = 60;
const COLOURS = ['--brand', '--accent', '--merged', '--added', '--modified'];

const x = (lane: number): number => (lane + 0.5) * LANE_WIDTH;
const colour = (lane: number): string => `var(${COLOURS[lane % COLOURS.length]})`;

function curve(fromLane: number, top: number, toLane: number, bottom: number): string {
  const middle = (top + bottom) / 2;
  return `M${x(fromLane)} ${top}C${x(fromLane)} ${middle} ${x(toLane)} ${middle} ${x(toLane)} ${bottom}`;
}

/** One commit's slice of the graph. A hollow dot is a merge. */
export function GraphSlice({
  row: { lane, through, incoming, outgoing },
  lanes,
}: {
  readonly row: GraphRow;
  readonly lanes: number;
}): ReactNode {
  const lines = [
    ...through.map((other) => ({ other, d: curve(other, 0, other, HEIGHT) })),
    ...incoming.map((other) => ({ other, d: curve(other, 0, lane, HEIGHT / 2) })),
    ...outgoing.map((other) => ({ other, d: curve(lane, HEIGHT / 2, other, HEIGHT) })),
  ];
  return (
    <svg className="graph-slice" width={Math.min(lanes, MOST_LANES) * LANE_WIDTH} height={HEIGHT} aria-hidden="true">
      {lines.map(({ other, d }) => (
        <path key={d} d={d} stroke={colour(other)} />
      ))}
      <circle
        cx={x(lane)}
        cy={HEIGHT / 2}
        r={4}
        stroke={colour(lane)}
        fill={outgoing.length > 1 ? 'var(--canvas)' : colour(lane)}
      />
    </svg>
  );
}
