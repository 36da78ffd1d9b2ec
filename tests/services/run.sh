#!/usr/bin/env bash
# Runs the tests that need real servers. Arguments go to vitest: `run.sh sftp` runs one suite.
#
# A service is three files: install/<name>.sh fetches it, servers/<name>.ts starts it on a free loopback port in a
# throwaway folder, and a *.test.ts starts and stops it around its tests.
set -euo pipefail
cd "$(dirname "$0")/../.."

[ -d node_modules ] || npm run --silent setup
[ -n "${IS_BUILT:-}" ] || npm run --silent build
bash tests/services/install.sh
exec npx vitest run --config tests/services/vitest.config.ts "$@"
