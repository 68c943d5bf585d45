#!/bin/sh
# npm runs this before it packs a checkout or the clone of a git URL, and also after it installs a checkout's packages.
set -eu
case ${npm_command:-} in
ci | install) [ ! "${INIT_CWD:-}" -ef . ] || exit 0 ;;
esac

# The settings of the install that called this one, such as --global, must not reach the build's own.
export npm_config_global=false npm_config_prefix="$PWD" npm_config_install_links=false npm_config_dry_run=false
npm run --silent build >&2
node_modules/.bin/node scripts/package/assemble.ts
