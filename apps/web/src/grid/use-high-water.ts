import { useState } from 'react';

/** The greatest value yet seen at each position, so that columns do not shrink and shift as rows scroll by. */
export function useHighWater(values: readonly number[]): readonly number[] {
  const [highest, setHighest] = useState(values);
  if (values.every((value, position) => value <= highest[position])) return highest;
  const raised = values.map((value, position) => Math.max(value, highest[position] ?? 0));
  setHighest(raised);
  return raised;
}
