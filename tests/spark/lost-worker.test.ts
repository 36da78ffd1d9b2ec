import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { expect, inject, it, vi } from 'vitest';
import { invoice, lines, money } from '../support/project.js';
import { sparkLog, Twins } from './support.js';

const csv = (first: number, amount: string) =>
  lines('id,amount', ...Array.from({ length: 20_000 }, (_, at) => `${first + at},${amount}`));
const PATIENT = { timeout: 120_000, interval: 20 };

it('loses and doubles nothing when a run is killed after Delta has committed, and a worker is lost in the next', async () => {
  const twins = new Twins().each((project) =>
    project.feed('in', invoice([money()])).deliver('in/first.csv', csv(0, '1.00')),
  );
  const { duckDb, spark } = twins;
  await twins.run();
  const published = await spark.rows('select count(*), sum(amount) from silver.billing_invoice');

  // The old versions are deleted, and the new ones are not there yet.
  twins.each((project) => project.deliver('in/second.csv', csv(10_000, '2.00')));
  const killed = spark.start('run', 'all');
  await vi.waitUntil(
    () => fs.existsSync(spark.path(`data/delta/silver/billing_invoice/_delta_log/${'1'.padStart(20, '0')}.json`)),
    PATIENT,
  );
  killed.child.kill('SIGKILL');
  await killed.done;
  expect(await spark.rows('select count(*), sum(amount) from silver.billing_invoice')).toEqual(published);
  await duckDb.run();

  twins.each((project) => project.deliver('in/third.csv', csv(25_000, '4.00')));
  const next = spark.start('run', 'all');
  const bronze = (): number => spark.files('data/delta/bronze').filter((name) => name.endsWith('.parquet')).length;
  const before = bronze();
  await vi.waitUntil(() => bronze() > before, PATIENT);
  // Both the worker and its executor have this folder on their command lines, or work in it.
  const { workerFolder } = inject('spark');
  const processes = execFileSync('pgrep', ['java'], { encoding: 'utf8' })
    .trim()
    .split('\n')
    .filter((pid) => fs.readlinkSync(`/proc/${pid}/cwd`).startsWith(workerFolder));
  expect(processes).toHaveLength(2);
  for (const pid of processes) process.kill(Number(pid), 'SIGKILL');

  const { code, text } = await next.done;
  expect(code, text).toBe(0);
  expect(sparkLog(spark)).toMatch(/restore table \S+silver\/billing_invoice` to version as of 0/);
  await duckDb.run();
  await twins.expectSame();
  expect(await spark.rows('select count(*), sum(amount) from silver.billing_invoice')).toEqual(['45000|120000.00']);
});
