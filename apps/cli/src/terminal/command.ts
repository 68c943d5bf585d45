import { type ParseArgsOptionsConfig, parseArgs } from 'node:util';

/** `  -m, --message TEXT  What it does`. An option with a word in capitals after it takes a value. */
const OPTION_LINE = /^ {2}(?:-(\w)(?:, --([\w-]+))?|--([\w-]+))( [A-Z]\S*)?(?: {2}|$)/gm;

/** A mistake in how a command was typed. Its usage is shown after the message. */
export class UsageError extends Error {}

/** What was typed after a command's name. Options go by their long names, where they have one. */
export class CommandLine {
  readonly positional: string[];
  /** How many positional words came before a bare `--`, if there was one. */
  readonly separatorAt: number | undefined;
  readonly #options: { name: string; value: string | undefined }[];

  constructor(words: string[], options: ParseArgsOptionsConfig) {
    const { positionals, tokens } = parseArgs({
      args: words,
      options,
      allowPositionals: true,
      strict: false,
      tokens: true,
    });
    this.#options = tokens
      .filter((token) => token.kind === 'option')
      .map(({ name, rawName, value }) => {
        if (!Object.hasOwn(options, name)) throw new UsageError(`There is no option ${rawName}.`);
        const takesValue = options[name].type === 'string';
        if (takesValue !== (value !== undefined))
          throw new UsageError(`${rawName} ${takesValue ? 'needs a' : 'takes no'} value.`);
        return { name, value };
      });
    const separator = tokens.findIndex(({ kind }) => kind === 'option-terminator');
    this.separatorAt =
      separator < 0 ? undefined : tokens.slice(0, separator).filter(({ kind }) => kind === 'positional').length;
    this.positional = positionals;
  }

  has(option: string): boolean {
    return this.#options.some(({ name }) => name === option);
  }

  value(option: string): string | undefined {
    return this.#options.findLast(({ name }) => name === option)?.value;
  }

  /** An option's values, which may be repeated or separated by commas. */
  list(option: string): string[] | undefined {
    const given = this.#options.filter(({ name }) => name === option);
    return given.length === 0
      ? undefined
      : given.flatMap(({ value = '' }) => value.split(',').map((item) => item.trim()));
  }

  choice<const Choice extends string>(option: string, choices: readonly Choice[]): Choice | undefined {
    const value = this.value(option);
    if (value === undefined || choices.includes(value as Choice)) return value as Choice | undefined;
    throw new UsageError(`--${option} is one of ${choices.join(', ')}, not '${value}'.`);
  }

  count(option: string): number | undefined {
    const value = this.value(option);
    if (value === undefined || /^\d{1,15}$/.test(value)) return value === undefined ? undefined : Number(value);
    throw new UsageError(`--${option} takes a whole number, not '${value}'.`);
  }

  /** The positional words, if there are as many as the command takes. */
  expect(least: number, most = least): string[] {
    const { length } = this.positional;
    if (length < least) throw new UsageError('Something is missing.');
    if (length > most) throw new UsageError(`'${this.positional[most]}' is one word too many.`);
    return this.positional;
  }

  /** The same, as arguments for a `dolt_*` procedure. */
  forProcedure(positional: readonly string[] = this.positional): string[] {
    const options = this.#options.flatMap(({ name, value }) => [
      name.length === 1 ? `-${name}` : `--${name}`,
      ...(value === undefined ? [] : [value]),
    ]);
    return [
      ...options,
      ...(this.separatorAt === undefined ? positional : positional.toSpliced(this.separatorAt, 0, '--')),
    ];
  }
}

export type Run = (words: string[]) => Promise<void>;

/** Reads a command's options from its usage text, so that the help can never disagree with them. */
export function command(usage: string, action: (line: CommandLine) => Promise<void> | void): Run {
  return async (words) => {
    const options: ParseArgsOptionsConfig = { help: { type: 'boolean', short: 'h' } };
    for (const [, short, long = short, alone, value] of usage.matchAll(OPTION_LINE)) {
      options[alone ?? long] = { type: value ? 'string' : 'boolean', ...(short && { short }) };
    }
    try {
      const line = new CommandLine(words, options);
      await (line.has('help') ? console.log(`Usage: ${usage}`) : action(line));
    } catch (error) {
      throw error instanceof UsageError ? new Error(`${error.message}\n\nUsage: ${usage}`) : error;
    }
  };
}

/** A command whose first word chooses among others, as `table import` does. */
export function commandGroup(name: string, members: Readonly<Record<string, Run>>): Run {
  return async ([first = '--help', ...words]) => {
    if (Object.hasOwn(members, first)) return members[first](words);
    const usage = `Usage: rowhouse ${name} ${Object.keys(members).join('|')} [--help]`;
    if (!['--help', '-h'].includes(first)) throw new Error(`There is no command '${name} ${first}'.\n\n${usage}`);
    console.log(usage);
  };
}
