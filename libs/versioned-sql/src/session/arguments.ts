import type { TypedValue } from '@rowhouse/sql';
import { formatValue } from '@rowhouse/values';
import { refusal } from '../errors.ts';

/**
 * The options that a procedure or table function takes, as on a command line.
 * Each is its long name, then any other spelling after `|`, then `=` if it has a value: `message|m=`.
 */
export type OptionList = readonly string[];

export function textOf({ value, type }: TypedValue): string {
  if (value === null) throw refusal('An argument is NULL. Pass a string.');
  return formatValue(value, type);
}

/** Command-line words: `-am 'text'`, `--message=text` and `--message text` all work. */
export class Arguments {
  readonly positional: string[] = [];
  /** How many positional words came before a bare `--`, if there was one. */
  separatorAt: number | undefined;
  readonly #given = new Map<string, string[]>();

  constructor(words: readonly string[], options: OptionList) {
    const known = options.map((option) => ({
      names: option.replace('=', '').split('|'),
      hasValue: option.endsWith('='),
    }));
    const rest = [...words];
    const take = (spelling: string, attached: string | undefined): boolean => {
      const option = known.find(({ names }) => names.includes(spelling));
      if (!option) throw refusal(`error: unknown option \`${spelling}'`);
      const value = option.hasValue ? (attached ?? rest.shift()) : '';
      if (value === undefined) throw refusal(`error: no value for option \`${option.names[0]}'`);
      this.#given.set(option.names[0], [...this.values(option.names[0]), value]);
      return option.hasValue;
    };
    for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
      if (word === '--' && this.separatorAt === undefined) this.separatorAt = this.positional.length;
      else if (this.separatorAt !== undefined || !/^-./s.test(word)) this.positional.push(word);
      else {
        const [, dashes, name, attached] = /^(--?)([^= ]*)(?:[= ](.*))?$/s.exec(word) as RegExpExecArray;
        if (dashes === '--' || known.some(({ names }) => names.includes(name))) take(name, attached);
        // Several letters in one word; the first that has a value takes the rest of it.
        else
          for (
            let at = 1;
            at < word.length && !take(word[at], word.slice(at + 1).replace(/^[= ]/, '') || undefined);
            at++
          );
      }
    }
  }

  /** By the option's long name, here and below. */
  has(option: string): boolean {
    return this.#given.has(option);
  }

  value(option: string): string | undefined {
    return this.#given.get(option)?.at(-1);
  }

  values(option: string): string[] {
    return this.#given.get(option) ?? [];
  }
}
