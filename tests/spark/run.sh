#!/usr/bin/env bash
# Installs Apache Spark and Delta Lake, starts them on loopback, and runs the tests here. Arguments go to vitest.
set -euo pipefail
cd "$(dirname "$0")/../.."

[ -d node_modules ] || npm run --silent setup
[ -n "${IS_BUILT:-}" ] || npm run --silent build
bash tests/services/install.sh spark
exec npx vitest run --config tests/spark/vitest.config.ts "$@"
