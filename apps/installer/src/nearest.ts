import { closest } from 'fastest-levenshtein';

/** The known name that a misspelt one most likely stands for. One put in the wrong section is found by its last word. */
export function nearest(name: string, known: readonly string[]): string {
  const lastWord = (key: string): string | undefined => key.split('.').at(-1);
  const misplaced = known.filter((key) => lastWord(key) === lastWord(name));
  return closest(name, misplaced.length > 0 ? misplaced : known);
}
