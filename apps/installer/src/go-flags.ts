export type FlagValues<Kinds> = { [Name in keyof Kinds]?: Kinds[Name] extends 'boolean' ? boolean : string };

/** Reads flags as Go programs do: `--x=v`, `--x v`, `-x=v`, a bare `--switch`, and `--switch=false`. */
export function parseGoFlags<const Kinds extends Record<string, 'string' | 'boolean'>>(
  args: readonly string[],
  kinds: Kinds,
): FlagValues<Kinds> {
  const values: Record<string, string | boolean> = {};
  for (let at = 0; at < args.length; at++) {
    const [, name, given] = /^--?([^=]+)(?:=(.*))?$/s.exec(args[at]) ?? [];
    // It may be the rest of a password that was not quoted, so it is not repeated.
    if (!name) throw new Error(`Argument ${at + 1} is not a flag. Put quotes around a value that has spaces.`);
    if (!Object.hasOwn(kinds, name)) throw new Error(`There is no flag --${name}. See --help.`);
    if (kinds[name] === 'string') {
      if (given === undefined && ++at === args.length) throw new Error(`--${name} needs a value.`);
      values[name] = given ?? args[at];
    } else if (/^(1|t|true|0|f|false)$/i.test(given ?? 'true')) values[name] = /^[1t]/i.test(given ?? 'true');
    else throw new Error(`--${name} is true or false, not "${given}".`);
  }
  return values as FlagValues<Kinds>;
}
