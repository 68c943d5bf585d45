import type { ReactNode } from 'react';
import { VisibleText } from '@/grid/value';
import type { Part } from './changed-parts';

/** One side of a change, with the parts that differ marked. */
export function MarkedText({
  parts,
  multiline,
}: {
  readonly parts: readonly Part[];
  readonly multiline?: boolean;
}): ReactNode {
  return parts.map(({ text, changed }, place) => {
    const Tag = changed ? 'mark' : 'span';
    const onlyBlanks = changed && text.trim() === '';
    return (
      // biome-ignore lint/suspicious/noArrayIndexKey: parts have no identity but their place
      <Tag key={place}>
        <VisibleText
          text={text}
          multiline={multiline}
          opens={onlyBlanks || place === 0}
          closes={onlyBlanks || place === parts.length - 1}
        />
      </Tag>
    );
  });
}
