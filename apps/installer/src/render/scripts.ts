import { relative } from 'node:path';
import { PRODUCT_ROOT } from '../build.ts';
import type { Settings } from '../settings/settings.ts';
import { SETTINGS_FILE } from '../settings/settings-file.ts';

const quoted = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

function script({ dir }: Settings, lines: readonly string[]): string {
  // An instance inside the checkout finds the program by a relative path, so the two can be moved together.
  const isInside = !relative(PRODUCT_ROOT, dir).startsWith('..');
  return [
    '#!/bin/sh',
    `# Written by the installer, from ${SETTINGS_FILE}. Change that file and run the installer again.`,
    'set -eu',
    'dir=$(cd "$(dirname "$0")" && pwd)',
    `home=${isInside ? `"$dir"/${quoted(relative(dir, PRODUCT_ROOT) || '.')}` : quoted(PRODUCT_ROOT)}`,
    ...lines,
    '',
  ].join('\n');
}

const embedded = (verb: string): string[] => [`exec "$home/bin/rowhouse" ${verb} --dir "$dir" "$@"`];

function composeStart(settings: Settings): string[] {
  const up = `${settings.runtime} compose up --remove-orphans${settings.image ? '' : ' --build'}`;
  return [
    'cd "$dir"',
    'export ROWHOUSE_HOME="$home"',
    `[ "$*" != --foreground ] || exec ${up}`,
    `${up} --wait "$@"`,
    `echo ${quoted(`Rowhouse is running at ${settings.baseUrl}`)}`,
  ];
}

export function renderStartScript(settings: Settings): string {
  return script(settings, settings.inContainers ? composeStart(settings) : embedded('start'));
}

export function renderStopScript(settings: Settings): string {
  const down = ['cd "$dir"', `ROWHOUSE_HOME="$home" exec ${settings.runtime} compose down --remove-orphans`];
  return script(settings, settings.inContainers ? down : embedded('stop'));
}
