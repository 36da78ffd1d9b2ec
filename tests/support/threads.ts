import { DuckDBInstance } from '@duckdb/node-api';
import { onTestFinished } from 'vitest';

// On a few rows, DuckDB's threads only cost time, so a store that a test opens in this process has one. Nodes are still
// built side by side. The command line, a database in memory and a profile that sets `threads` are left as they are.

let hasThreads = false;

const create = DuckDBInstance.create.bind(DuckDBInstance);
DuckDBInstance.create = (file = ':memory:', settings = {}) =>
  create(file, hasThreads || file === ':memory:' ? settings : { threads: '1', async_threads: '0', ...settings });

/** Gives stores all of DuckDB's threads until this test ends. */
export function useThreads() {
  hasThreads = true;
  onTestFinished(() => {
    hasThreads = false;
  });
}
