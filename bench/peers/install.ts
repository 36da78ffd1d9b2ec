// Each Python peer gets an environment of its own in .cache, since their dependencies clash.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { CACHE } from '../support/measure.js';

/** The release that Bluebill embeds, so that the tools are compared and not two engines. */
const DUCKDB = 'duckdb==2.0.0';

export const PACKAGES = {
  // Installing dbt-core 1.12 takes a download from outside PyPI.
  dbt: ['dbt-core==1.11.16', 'dbt-duckdb==1.12.0', DUCKDB],
  // Only a wheel will do: dbt's source packages fetch their program from outside PyPI.
  dbt2: ['dbt==2.0.9', '--only-binary=dbt'],
  // It does not install beside DuckDB 2.
  sqlmesh: ['sqlmesh==0.236.4', 'duckdb==1.5.6'],
  spark: ['pyspark==4.2.0'],
} as const;
export type Installable = keyof typeof PACKAGES;

export function executable(peer: Installable, name: string): string {
  return path.join(CACHE, 'peers', peer, 'bin', name);
}

export function install(peer: Installable): void {
  const dir = path.join(CACHE, 'peers', peer);
  const [receipt, wanted] = [path.join(dir, 'installed.txt'), PACKAGES[peer].join(' ')];
  if (fs.existsSync(receipt) && fs.readFileSync(receipt, 'utf8') === wanted) return;
  console.error(`Installing ${wanted}`);
  const steps: [string, ...string[]][] = [
    ['python3', '-m', 'venv', '--clear', dir],
    [executable(peer, 'pip'), 'install', '--quiet', '--disable-pip-version-check', ...PACKAGES[peer]],
  ];
  for (const [command, ...args] of steps) {
    const { status, stderr, error } = spawnSync(command, args, { encoding: 'utf8' });
    if (status !== 0)
      throw new Error(`could not install ${wanted}: ${error?.message ?? stderr.trim().split('\n').at(-1)}`);
  }
  fs.writeFileSync(receipt, wanted);
}
