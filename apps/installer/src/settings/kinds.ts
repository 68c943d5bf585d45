import { isIP } from 'node:net';
import { isBackupLocation, isCron, parseColour } from '@rowhouse/platform/config';
import type { FlagKind } from '../go-flags.ts';

/** How a setting's text is read. */
export interface Kind<Value> {
  readonly flag: FlagKind;
  /** Stands for the value in `--help`. */
  readonly placeholder: string;
  /** Undefined means the default. Throws a sentence that says what would be right. */
  read(text: string): Value | undefined;
}

function kind<Value>(placeholder: string, read: Kind<Value>['read']): Kind<Value> {
  return { flag: 'string', placeholder, read };
}

function refuse(text: string, what: string): never {
  throw new Error(`'${text}' is not ${what}.`);
}

export function matching(placeholder: string, pattern: RegExp, what: string): Kind<string> {
  return kind(placeholder, (text) => (pattern.test(text.trim()) ? text.trim() : refuse(text, what)));
}

export const TEXT: Kind<string> = matching('TEXT', /^\P{Cc}*$/u, 'one line of text');
/** Made absolute as it is read, from the folder of whatever named it. */
export const PATH: Kind<string> = { ...TEXT, placeholder: 'PATH' };
/** Taken exactly as given, and never shown. */
export const SECRET: Kind<string> = kind('SECRET', (text) => text);
export const EMAIL: Kind<string> = matching('ADDRESS', /^[^\s@,]+@[^\s@,]+$/, 'an e-mail address');
export const IMAGE: Kind<string> = matching('IMAGE', /^\w[\w.:/@-]*$/, "an image's name");

export const SWITCH: Kind<boolean> = {
  flag: 'boolean',
  placeholder: '',
  read: (text) =>
    /^(true|yes|on|1)$/i.test(text) || (/^(false|no|off|0)$/i.test(text) ? false : refuse(text, 'true or false')),
};

/** DoltLab writes 0 for a number that is not set. */
export const COUNT: Kind<number> = kind('N', (text) =>
  /^\d{1,9}$/.test(text.trim()) ? Number(text) || undefined : refuse(text, 'a whole number'),
);

export const LIMIT: Kind<number> = kind('N', (text) => (text.trim() === '-1' ? 2 ** 31 - 1 : COUNT.read(text)));

export const PORT: Kind<number> = kind('PORT', (text) =>
  /^\d+$/.test(text.trim()) && Number(text) <= 65_535
    ? Number(text) || undefined
    : refuse(text, 'a port. Give a number from 1 to 65535'),
);

const HOST_NAME = /^[a-z0-9]([\w-]*[a-z0-9])?(\.[a-z0-9]([\w-]*[a-z0-9])?)*$/i;

export const HOST: Kind<string> = kind('HOST', (text) =>
  isIP(text.trim()) || HOST_NAME.test(text.trim())
    ? text.trim()
    : refuse(text, 'a host. Give a name or an address alone, such as data.example.com, with no scheme or port'),
);

export const ADDRESS: Kind<string> = kind('IP', (text) => (isIP(text) ? text : refuse(text, 'an IP address')));

export const CRON: Kind<string> = kind('CRON', (text) =>
  isCron(text.trim()) ? text.trim() : refuse(text, 'a cron expression, such as 0 0 * * *'),
);

export const BACKUP_LOCATION: Kind<string> = kind('PATH|URL', (text) =>
  isBackupLocation(text.trim()) ? TEXT.read(text) : refuse(text, 'a folder or s3://BUCKET/PREFIX'),
);

export const COLOUR: Kind<string> = kind(
  'R,G,B',
  (text) => parseColour(text) ?? refuse(text, 'a colour. Give three numbers up to 255, such as "20, 89, 126"'),
);

/** Kept as it is written, since a provider's name must match to the last slash. */
export const ISSUER: Kind<string> = matching('URL', /^https?:\/\/[^\s?#@]+$/, "the provider's https:// address");

/** A list whose entries may hold spaces. */
export const NAMES: Kind<string> = { ...TEXT, flag: 'list', placeholder: 'NAME' };

export function oneOf<const Word extends string>(...words: Word[]): Kind<Word> {
  return kind(
    words.join('|'),
    (text) => words.find((word) => word === text.trim().toLowerCase()) ?? refuse(text, `one of ${words.join(', ')}`),
  );
}

/** `path` is what may follow the host. The URL is not repeated in a refusal, since it may hold a password. */
export function urlOf(schemes: readonly string[], path = /^\/?$/): Kind<string> {
  return kind('URL', (text) => {
    const url = URL.parse(text);
    if (!url?.hostname || !schemes.includes(url.protocol.slice(0, -1)))
      throw new Error(`Give a URL that starts with ${schemes.map((scheme) => `${scheme}://`).join(' or ')}.`);
    if (url.password) throw new Error('Give the URL without a password.');
    if (!path.test(url.pathname + url.search + url.hash)) throw new Error('Give the URL without a path.');
    return url.href.replace(/\/$/, '');
  });
}

/** A YAML list, a repeated flag, or entries with commas between them. */
export function listOf(entry: Kind<string>): Kind<string[]> {
  const entries = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);
  return { ...entry, flag: 'list', read: (text) => entries(text).flatMap((one) => entry.read(one) ?? []) };
}
