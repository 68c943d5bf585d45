import { type PointerEvent, type ReactNode, useState } from 'react';

export interface Steps {
  readonly startsAt: number;
  readonly stepMs: number;
}

interface PlotProps extends Steps {
  readonly title: string;
  readonly summary: string;
  /** One for each step, or null where nothing is known. */
  readonly values: readonly (number | null)[];
  /** The part of each value to mark. */
  readonly failed?: readonly number[];
  /** The values are levels, drawn as an area, and not counts, drawn as bars. */
  readonly levels?: boolean;
  readonly format: (value: number) => string;
}

const HEIGHT = 100;

/** The least of 2, 4, 6, 8, 10, 20 and so on that is enough, so that its half is round too. */
function roundTop(largest: number): number {
  const unit = 10 ** Math.floor(Math.log10(Math.max(largest, 1)));
  return Math.max(1, Math.ceil(largest / unit / 2)) * 2 * unit;
}

const momentOf = (ms: number, options: Intl.DateTimeFormatOptions): string =>
  new Date(ms).toLocaleString('en', options);
const DAY = { month: 'short', day: 'numeric' } as const;
const HOUR = { hour: 'numeric', minute: '2-digit' } as const;

/** Pointing at a step shows its value in place of the summary. */
export function Plot({ title, summary, values, failed, levels, format, startsAt, stepMs }: PlotProps): ReactNode {
  const [pointed, setPointed] = useState<number>();
  const largest = Math.max(...values.map((value) => value ?? 0));
  const top = roundTop(largest);
  const gap = levels ? 0 : 0.12;
  const shape = (amounts: PlotProps['values']): string =>
    amounts
      .map((amount, step) =>
        amount ? `M${step + gap} ${HEIGHT}v${-Math.max(2, (amount / top) * HEIGHT)}h${1 - 2 * gap}V${HEIGHT}z` : '',
      )
      .join('');
  function point({ currentTarget, clientX }: PointerEvent): void {
    const { left, width } = currentTarget.getBoundingClientRect();
    setPointed(Math.min(values.length - 1, Math.max(0, Math.floor(((clientX - left) / width) * values.length))));
  }
  function reading(step: number): string {
    const value = values[step] ?? null;
    const failures = failed?.[step] ? `, ${format(failed[step])} failed` : '';
    return `${momentOf(startsAt + step * stepMs, { ...DAY, ...HOUR })}: ${value === null ? 'not measured' : format(value)}${failures}`;
  }
  const spanMs = values.length * stepMs;
  const tick = (share: number): string => momentOf(startsAt + share * spanMs, spanMs > 24 * 3_600_000 ? DAY : HOUR);
  return (
    <figure className="card plot">
      <figcaption>
        <h3>{title}</h3>
        <span className="muted small truncate">{pointed === undefined ? summary : reading(pointed)}</span>
      </figcaption>
      <div className="plot-scale" aria-hidden>
        {[top, top / 2, 0].map((value) => (
          <span key={value}>{format(value)}</span>
        ))}
      </div>
      <svg
        role="img"
        aria-label={`${title}: ${summary}. The highest step is ${format(largest)}.`}
        viewBox={`0 0 ${values.length} ${HEIGHT}`}
        preserveAspectRatio="none"
        onPointerMove={point}
        onPointerDown={point}
        onPointerLeave={() => setPointed(undefined)}
      >
        {pointed !== undefined && <rect className="plot-pointed" x={pointed} width={1} height={HEIGHT} />}
        <path className="plot-grid" d={[0, HEIGHT / 2, HEIGHT].map((y) => `M0 ${y}H${values.length}`).join('')} />
        <path className="plot-values" d={shape(values)} />
        {failed && <path className="plot-failed" d={shape(failed)} />}
      </svg>
      <div className="plot-times" aria-hidden>
        <span>{tick(0)}</span>
        <span>{tick(0.5)}</span>
        <span>Now</span>
      </div>
    </figure>
  );
}
