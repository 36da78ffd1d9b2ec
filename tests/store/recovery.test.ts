import fs from 'node:fs';
import { expect, it, vi } from 'vitest';
import { invoice, lines, messages, money, TestProject } from '../support/project.js';

const file = (...rows) => lines('id,amount', ...rows);
const current = 'select external_id, amount from silver.billing_invoice order by 1';
const ENDLESS =
  '{{config materialized="table"}} select sum(hash(n)) from range(1000000000000) t(n), {{ref "s"}} as s(m)';

async function busy() {
  const p = new TestProject().write('seeds/s.csv', lines('m', '1')).write('models/gold/slow.sql', ENDLESS);
  const running = p.start('run', 'models');
  await vi.waitFor(() => expect(running.output.text).toContain('reference.s'), { timeout: 60_000 });
  return { p, running };
}

it("a second run names the holder, and a dead holder's lock clears itself", async () => {
  const { p, running } = await busy();
  expect((await p.cli(2, 'seed')).text).toContain(`in use by process ${running.child.pid}`);
  running.child.kill('SIGKILL');
  await running.done;
  await p.run({ command: 'seed' });
  expect(await p.rows('select command, status from ops.runs')).toEqual(['models|killed', 'seed|success']);
});

it('Ctrl-C stops the running SQL, publishes nothing, and retry picks up', async () => {
  const { p, running } = await busy();
  running.child.kill('SIGINT');
  const { code, text } = await running.done;
  expect([code, fs.existsSync(p.path('data/warehouse.duckdb'))], text).toEqual([130, false]);
  await p.write('models/gold/slow.sql', 'from {{ref "s"}}').cli(0, 'retry');
  expect(await p.rows('select status, (from gold.slow) from ops.runs')).toEqual(['interrupted|1', 'success|1']);
});

it('a missing raw file stops a rebuild, and nothing is lost', async () => {
  const p = new TestProject().feed('n', invoice([money()]));
  await p.deliver('n/1.csv', file('1,1.00')).run();
  p.remove(`data/${await p.rows('select raw_path from ops.files')}`);
  expect(messages(await p.runFailing({ fullRefresh: true }))).toMatch(/is missing or is not as it was delivered/);
  expect(await p.rows(current)).toEqual(['1|1.00']);
});

it('runs that start together on a new store take turns or step back, and land each file once', async () => {
  const p = new TestProject().feed('n', invoice([money()])).deliver('n/1.csv', file('1,1.00'));
  const ended = await Promise.all([1, 2, 3].map(() => p.start('run', 'ingest').done));
  for (const { code, text } of ended)
    expect(code === 0 || (code === 2 && /is in use by process/.test(text)), text).toBe(true);
  expect(await p.rows('select file from ops.files')).toEqual(['1.csv']);
});

it('a state database that a kill cut short as it was created is started again', async () => {
  const p = new TestProject().write('seeds/s.csv', lines('n', '1')).write('data/state/bluebill_state.duckdb', '');
  await p.run();
  expect(await p.rows('from reference.s')).toEqual(['1']);
});
