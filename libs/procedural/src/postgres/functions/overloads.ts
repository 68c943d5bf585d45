// Chooses among the functions or operators of one name, for built-in ones and routines alike.
import { CAST, canCast, commonType } from '../types/casts.ts';
import { arrayOf, isSameType, type PgType, plain, resolved } from '../types/types.ts';

/** `element` and `array` stand for one type throughout a call, and its array. The others keep their argument's type. */
export type Wildcard = 'any' | 'nonarray' | 'element' | 'array' | 'anyenum';
export type Wanted = PgType | Wildcard;

export interface Match<Candidate> {
  readonly candidate: Candidate;
  /** What each argument is converted to. */
  readonly types: readonly PgType[];
  /** What `element` came to mean. */
  readonly element?: PgType;
}

const PREFERRED: ReadonlySet<string> = new Set(['bool', 'float8', 'text', 'timestamptz', 'interval']);

function settle(wanted: readonly Wanted[], given: readonly PgType[]): Omit<Match<never>, 'candidate'> | undefined {
  const elements: PgType[] = [];
  for (const [at, want] of wanted.entries()) {
    const type = given[at];
    if (typeof want !== 'string') {
      if (!canCast(type, want, CAST.implicit)) return undefined;
    } else if (want === 'array') {
      if (type.kind === 'array') elements.push(type.element);
      else if (type.kind !== 'unknown') return undefined;
    } else if (
      want === 'anyenum'
        ? type.kind !== 'enum'
        : type.kind === 'array' && want !== 'any' && (want === 'nonarray' || wanted.includes('array'))
    )
      return undefined;
    else if (want === 'element' || want === 'anyenum') elements.push(type);
  }
  const common = commonType(elements);
  if (!common) return undefined;
  const element = plain(common);
  const types = wanted.map((want, at) => {
    if (typeof want !== 'string') return want;
    return want === 'array' ? arrayOf(element) : want === 'element' ? element : resolved(given[at]);
  });
  return { types, element };
}

/** `wantedBy` gives a type for each argument, or `undefined` if their number or names do not fit. Several matches are a tie. */
export function bestMatches<Candidate>(
  candidates: readonly Candidate[],
  wantedBy: (candidate: Candidate) => readonly Wanted[] | undefined,
  given: readonly PgType[],
  isOperator = false,
): Match<Candidate>[] {
  let matches = candidates.flatMap((candidate) => {
    const wanted = wantedBy(candidate);
    const settled = wanted && settle(wanted, given);
    return settled ? [{ candidate, wanted, ...settled }] : [];
  });
  const keepBest = (counts: (want: PgType, type: PgType) => boolean): void => {
    if (matches.length <= 1) return;
    const scores = matches.map(
      ({ wanted }) => wanted.filter((want, at) => typeof want !== 'string' && counts(want, given[at])).length,
    );
    const best = Math.max(...scores);
    matches = matches.filter((_, at) => scores[at] === best);
  };
  const keepIfAny = (test: (match: (typeof matches)[number]) => boolean): void => {
    if (matches.some(test)) matches = matches.filter(test);
  };
  const known = given.find((type) => type.kind !== 'unknown');
  const isKnownType = (want: Wanted): boolean =>
    typeof want !== 'string' && known !== undefined && isSameType(want, known);
  const hasUnknown = given.some((type) => type.kind === 'unknown');
  // Beside an operator, a literal is first taken to have the other operand's type.
  if (isOperator && hasUnknown) keepIfAny(({ wanted }) => wanted.every(isKnownType));
  keepBest(isSameType);
  keepBest((want, type) => isSameType(want, type) || (PREFERRED.has(want.kind) && want.category === type.category));
  keepBest((want, type) => type.kind === 'unknown' && want.category === 'S');
  keepBest((want, type) => type.kind === 'unknown' && PREFERRED.has(want.kind));
  if (known) keepIfAny(({ types }) => types.every(isKnownType));
  keepBest(() => true);
  return matches;
}
