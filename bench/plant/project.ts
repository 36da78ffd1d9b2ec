import fs from 'node:fs';
import path from 'node:path';
import { ROOT, writeFiles } from '../support/measure.js';
import type { Part } from './generate.js';

const SHARED = 'contracts/pi/shared';

/** The example's own contract, fed from folders so that no server is timed. */
export function writeProject(dir: string, pipelines: readonly string[], memoryLimit: string): void {
  const output = {
    type: 'duckdb',
    memory_limit: memoryLimit,
    connections: { pi: { type: 'folder', path: 'inbox', stable_for: '0s' } },
  };
  fs.cpSync(path.join(ROOT, 'examples/plant', SHARED), path.join(dir, SHARED), { recursive: true });
  writeFiles(dir, { 'profiles.yml': { bench: { outputs: { dev: output } } } });
  for (const feed of pipelines) {
    writeFiles(dir, {
      [`inbox/${feed}/.keep`]: '',
      [`contracts/pi/${feed}/source.yaml`]: {
        extends: '../shared/timeseries.source.yaml',
        feed,
        connection: { connection_ref: 'pi' },
        document: { path: feed },
        pi: { tags: '*' },
      },
    });
  }
}

export function offer(dir: string, inputs: string, part: Part): void {
  for (const feed of fs.readdirSync(inputs)) {
    fs.linkSync(path.join(inputs, feed, `${part}.csv`), path.join(dir, 'inbox', feed, `${part}.csv`));
  }
}
