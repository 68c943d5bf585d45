import { relative } from 'node:path';
import { BUILD_STAMPS } from '../build.ts';
import { PRODUCT_ROOT } from '../product.ts';
import type { Settings } from '../settings/settings.ts';
import { SETTINGS_FILE } from '../settings/settings-file.ts';
import { LOCAL_IMAGE } from './compose.ts';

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

/** Sending the program to the engine is slow even when nothing has changed, so the image carries a sum of its inputs. */
function buildIfStale({ runtime, baseImage = '' }: Settings): string[] {
  const inputs = [...BUILD_STAMPS, 'deploy/Dockerfile'].join(' ');
  return [
    `ROWHOUSE_BUILD=$(cd "$home" && echo ${quoted(baseImage)} | cat - ${inputs} | cksum)`,
    'export ROWHOUSE_BUILD',
    `built=$(${runtime} image inspect --format '{{.Config.Labels.build}}' ${LOCAL_IMAGE} 2>/dev/null || true)`,
    `[ "$built" = "$ROWHOUSE_BUILD" ] || ${runtime} compose build`,
  ];
}

function composeStart(settings: Settings): string[] {
  const up = `${settings.runtime} compose up --remove-orphans`;
  return [
    'cd "$dir"',
    'export ROWHOUSE_HOME="$home"',
    ...(settings.image ? [] : buildIfStale(settings)),
    '[ "$*" != --build-only ] || exit 0',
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
