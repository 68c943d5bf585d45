import { join, relative } from 'node:path';
import { environmentOf, SETTINGS_FILE, type Settings } from '../settings.ts';

const quoted = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

function script(verb: string, dir: string, productRoot: string, lines: readonly string[]): string {
  // An instance inside the checkout finds the program by a relative path, so the two can be moved together.
  const isInside = !relative(productRoot, dir).startsWith('..');
  const program = join(productRoot, 'bin', 'rowhouse');
  return [
    '#!/bin/sh',
    `# Written by the installer, from ${SETTINGS_FILE}. Change that file and run the installer again.`,
    'set -eu',
    'dir=$(cd "$(dirname "$0")" && pwd)',
    ...lines,
    `exec ${isInside ? `"$dir"/${quoted(relative(dir, program))}` : quoted(program)} ${verb} --dir "$dir" "$@"`,
    '',
  ].join('\n');
}

export function renderStartScript(settings: Settings, dir: string, productRoot: string): string {
  const exports = Object.entries(environmentOf(settings)).map(([name, value]) => `export ${name}=${quoted(value)}`);
  return script('start', dir, productRoot, exports);
}

export function renderStopScript(dir: string, productRoot: string): string {
  return script('stop', dir, productRoot, []);
}
