#!/bin/sh
# Installs the packages, Node 24 among them, unless they already match the lock file.
set -eu
cd "$(dirname "$0")/.."

if ! node -e 'process.exit(parseInt(process.versions.node) >= 20 ? 0 : 1)' 2>/dev/null; then
  echo "Rowhouse needs Node 20 or later, with npm. Install it from https://nodejs.org, then try again." >&2
  exit 1
fi

# npm rewrites this file whenever it installs, so an older one means that the lock file has changed since.
installed=node_modules/.package-lock.json
if [ ! -f "$installed" ] || [ package-lock.json -nt "$installed" ]; then
  echo "Installing packages..."
  npm ci --include=dev --include=optional --loglevel=error
fi
