import { dirname, resolve } from 'node:path';
import { VARIABLES } from '@rowhouse/platform/config';
import type { FlagKind, FlagValues } from '../go-flags.ts';
import { nearest } from '../nearest.ts';
import { type Given, SETTINGS, type SettingName } from './catalog.ts';
import { IGNORED, type Ignored } from './ignored.ts';
import { PATH } from './kinds.ts';
import type { SettingsFile } from './settings-file.ts';

export const SETTING_FLAGS: Record<string, FlagKind> = Object.fromEntries([
  ...SETTINGS.flatMap(([, { flags, kind }]) => flags.map((flag) => [flag, kind.flag])),
  ...IGNORED.flatMap(({ flags }) => flags.map((flag) => [flag, 'string'])),
  ...IGNORED.flatMap(({ switches = [] }) => switches.map((flag) => [flag, 'boolean'])),
]);

/** The section that sets any of the services' variables by name. */
const VARIABLES_KEY = 'environment';

const BY_KEY = new Map(SETTINGS.flatMap((entry) => entry[1].keys.map((key) => [key, entry] as const)));
const KEYS = [...BY_KEY.keys(), ...IGNORED.flatMap(({ keys }) => keys), VARIABLES_KEY];
const SECTIONS = new Set(KEYS.flatMap((key) => [...key.matchAll(/\./g)].map(({ index }) => key.slice(0, index))));

export interface Reading {
  readonly given: Given;
  readonly variables: Readonly<Record<string, string>>;
  /** Lines for the administrator: what was ignored, and why. */
  readonly ignored: readonly string[];
  readonly faults: readonly string[];
}

const isSection = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** DoltLab's own file lists many keys with nothing in them. */
const isBlank = (value: unknown): boolean =>
  value === null || value === '' || (typeof value === 'object' && Object.values(value).every(isBlank));

/** Reads the file, then the flags, which win and are written into `file`. Faults are gathered, so all show at once. */
export function readSettings(file: SettingsFile, flags: FlagValues<typeof SETTING_FLAGS>, dir: string): Reading {
  const given: Record<string, unknown> = {};
  const variables: Record<string, string> = {};
  const faults: string[] = [];
  const passedOver = new Map<Ignored, string[]>();
  const ignore = (group: Ignored, name: string): unknown =>
    passedOver.set(group, [...(passedOver.get(group) ?? []), name]);
  const keyUsedFor = new Map<SettingName, string>();
  const texts = new Map<SettingName, { text: string; place: string }>();

  function readVariables(section: Record<string, unknown>): void {
    for (const [name, value] of Object.entries(section)) {
      const place = file.placeOf(`${VARIABLES_KEY}.${name}`);
      if (!VARIABLES.includes(name))
        faults.push(`${place} is not a variable. Did you mean ${nearest(name, VARIABLES)}?`);
      else if (typeof value === 'string') variables[name] = value;
      else if (value !== null) faults.push(`${place} takes one value.`);
    }
  }

  function readValue(key: string, [name, { kind }]: (typeof SETTINGS)[number], value: unknown): void {
    const place = file.placeOf(key);
    const earlier = keyUsedFor.get(name);
    const isList = kind.flag === 'list' && Array.isArray(value) && value.every((entry) => typeof entry === 'string');
    if (earlier) faults.push(`${place} and ${file.placeOf(earlier)} are the same setting. Keep one.`);
    else if (typeof value !== 'string' && !isList) faults.push(`${place} takes one value. Put quotes around it.`);
    else {
      const text = kind === PATH ? resolve(dirname(file.path), String(value)) : String(value);
      // The file is copied to the instance's folder, where a relative path would mean something else.
      if (kind === PATH && dirname(file.path) !== dir) file.set(key, text);
      keyUsedFor.set(name, key);
      texts.set(name, { text, place });
    }
  }

  function readSection(section: Record<string, unknown>, prefix: string): void {
    for (const [word, value] of Object.entries(section)) {
      const key = prefix + word;
      const entry = BY_KEY.get(key);
      const group = IGNORED.find(({ keys }) => keys.includes(key));
      if (word.includes('.'))
        faults.push(`${key} is not a key. Put each part on its own line, indented under the last.`);
      else if (!entry && !group && !SECTIONS.has(key) && key !== VARIABLES_KEY) {
        const near = nearest(key, isSection(value) ? [...SECTIONS, ...KEYS] : KEYS);
        faults.push(`${file.placeOf(key)} is not a setting. Did you mean ${near}?`);
      } else if (isBlank(value)) continue;
      else if (entry) readValue(key, entry, value);
      else if (group) ignore(group, key);
      else if (!isSection(value)) faults.push(`${file.placeOf(key)} is a section. Indent its settings under it.`);
      else if (key === VARIABLES_KEY) readVariables(value);
      else readSection(value, `${key}.`);
    }
  }

  readSection(file.values(), '');
  for (const group of IGNORED) {
    for (const flag of [...group.flags, ...(group.switches ?? [])]) if (flag in flags) ignore(group, `--${flag}`);
  }
  for (const [name, { keys, flags: names, kind, secret }] of SETTINGS) {
    const flag = names.find((known) => flags[known] !== undefined);
    const value = flag && flags[flag];
    if (value === undefined) continue;
    const text = kind === PATH && value ? resolve(String(value)) : String(value);
    const key = keyUsedFor.get(name) ?? keys.find((known) => file.has(known));
    // A secret joins the file only to replace one that is there, which would otherwise come back at the next run.
    if (key || !secret) file.set(key ?? keys[0], Array.isArray(value) ? value : text);
    if (text) texts.set(name, { text, place: `--${flag}` });
    else texts.delete(name);
  }
  for (const [name, { kind }] of SETTINGS) {
    const found = texts.get(name);
    try {
      if (found) given[name] = kind.read(found.text);
    } catch (error) {
      faults.push(`${found?.place}: ${(error as Error).message}`);
    }
  }
  const ignored = [...passedOver].map(([{ reason }, names]) => `${names.join(', ')}: ${reason}.`);
  return { given, variables, ignored, faults };
}
