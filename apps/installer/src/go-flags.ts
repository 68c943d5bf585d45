import { nearest } from './nearest.ts';

/** A `list` is a flag that may be repeated. */
export type FlagKind = 'string' | 'boolean' | 'list';
type ValueOf<Kind> = Kind extends 'boolean' ? boolean : Kind extends 'list' ? string[] : string;
export type FlagValues<Kinds> = { [Name in keyof Kinds]?: ValueOf<Kinds[Name]> };

/** Reads flags as Go programs do: `--x=v`, `--x v`, `-x=v`, a bare `--switch`, and `--switch=false`. */
export function parseGoFlags<const Kinds extends Record<string, FlagKind>>(
  args: readonly string[],
  kinds: Kinds,
): FlagValues<Kinds> {
  const values: Record<string, string | boolean | string[]> = {};
  for (let at = 0; at < args.length; at++) {
    const [, name, given] = /^--?([^=]+)(?:=(.*))?$/s.exec(args[at]) ?? [];
    // It may be the rest of a password that was not quoted, so it is not repeated.
    if (!name) throw new Error(`Argument ${at + 1} is not a flag. Put quotes around a value that has spaces.`);
    if (!Object.hasOwn(kinds, name)) {
      throw new Error(`There is no flag --${name}. Did you mean --${nearest(name, Object.keys(kinds))}? See --help.`);
    }
    if (kinds[name] !== 'boolean') {
      if (given === undefined && ++at === args.length) throw new Error(`--${name} needs a value.`);
      const value = given ?? args[at];
      values[name] = kinds[name] === 'list' ? [...((values[name] as string[] | undefined) ?? []), value] : value;
    } else if (/^(1|t|true|0|f|false)$/i.test(given ?? 'true')) values[name] = /^[1t]/i.test(given ?? 'true');
    else throw new Error(`--${name} is true or false, not "${given}".`);
  }
  return values as FlagValues<Kinds>;
}
