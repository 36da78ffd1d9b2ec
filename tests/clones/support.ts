import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { expect } from 'vitest';
import { parse } from 'yaml';
import { clone, compile, load, run } from '../../src/index.js';
import { parseAsOf, queryAsOf } from '../../src/ops/clone/as-of.js';
import { messages, type TestProject } from '../support/project.js';
import { readWarehouse } from '../support/warehouse.js';

/** Adds a target that is like `dev` but for its folder, which has its name, and these settings. */
export function addTarget(p: TestProject, name = 'ci', { connections = {}, ...settings } = {}) {
  const { test } = parse(p.read('profiles.yml'));
  const { dev } = test.outputs;
  const own = { ...dev, data_dir: name, ...settings, connections: { ...dev.connections, ...connections } };
  p.write('profiles.yml', { test: { target: 'dev', outputs: { ...test.outputs, [name]: own } } });
  const compiled = () => compile(load({ projectDir: p.dir, target: name }));
  return {
    compiled,
    clone: (request = {}) => clone(compiled(), { from: 'dev', ...request }),
    async run(options = {}) {
      const report = await run(compiled(), options);
      expect(report.ok, messages(report)).toBe(true);
      return report;
    },
    async rows(sql: string) {
      const rows = await readWarehouse(p.path(`${own.data_dir}/warehouse.duckdb`), sql);
      return rows.map((row) => row.map((value) => value ?? 'NULL').join('|'));
    },
  };
}

/** Each file below a folder, with the hash of its bytes. */
export const hashesOf = (p: TestProject, folder: string) =>
  p.files(folder).map((name) => {
    const bytes = fs.readFileSync(p.path(`${folder}/${name}`));
    return `${name} ${createHash('md5').update(bytes).digest('hex')}`;
  });

export async function rowsAsOf(p: TestProject, time: string, sql: string, warnings: string[] = []) {
  const options = { asOf: parseAsOf(time), warn: (message) => warnings.push(message) };
  const { rows } = await queryAsOf(p.compile(), sql, options, (session) => session.text(sql));
  return rows.map((row) => row.map((value) => value ?? 'NULL').join('|'));
}

/** A moment that lies after all that was done so far, and before all that follows. */
export async function now() {
  const moment = Date.now();
  await expect.poll(Date.now, { interval: 1 }).toBeGreaterThan(moment);
  return new Date(moment).toISOString();
}
