import { type ReactNode, useState } from 'react';
import { VisibleText } from '@/grid/value';
import { plural } from '@/text/format';
import type { Part } from './changed-parts';

/** How much of a long unchanged stretch stays on each side of the part that is left out. */
const CONTEXT_CHARACTERS = 100;

interface MarkedTextProps {
  readonly parts: readonly Part[];
  readonly multiline?: boolean;
}

/** One side of a change, with the parts that differ marked. */
export function MarkedText({ parts, multiline }: MarkedTextProps): ReactNode {
  return parts.map((part, place) => (
    // biome-ignore lint/suspicious/noArrayIndexKey: parts have no identity but their place
    <MarkedPart key={place} {...part} multiline={multiline} first={place === 0} last={place === parts.length - 1} />
  ));
}

interface MarkedPartProps extends Part {
  readonly multiline: boolean | undefined;
  readonly first: boolean;
  readonly last: boolean;
}

function MarkedPart({ text, changed, multiline, first, last }: MarkedPartProps): ReactNode {
  const [expanded, setExpanded] = useState(false);
  const onlyBlanks = changed && text.trim() === '';
  const whole = (
    <VisibleText text={text} multiline={multiline} opens={onlyBlanks || first} closes={onlyBlanks || last} />
  );
  if (changed) return <mark>{whole}</mark>;
  if (!multiline || expanded || text.length < 4 * CONTEXT_CHARACTERS) return whole;
  const characters = [...text];
  return (
    <>
      <VisibleText text={characters.slice(0, CONTEXT_CHARACTERS).join('')} multiline opens={first} closes={false} />
      <button type="button" className="elided" onClick={() => setExpanded(true)}>
        ⋯ {plural(characters.length - 2 * CONTEXT_CHARACTERS, 'unchanged character')}
      </button>
      <VisibleText text={characters.slice(-CONTEXT_CHARACTERS).join('')} multiline opens={false} closes={last} />
    </>
  );
}
