import fs from 'node:fs';
import { expect, it, vi } from 'vitest';
import { Resume } from '../../src/connectors/http/resume.js';
import { status } from '../../src/index.js';
import { dueNotices } from '../../src/ops/alerts/notices.js';
import { maintain } from '../../src/ops/maintain/maintain.js';
import { Schedule } from '../../src/ops/watch/schedule.js';
import { invoiceProject, invoices, travel } from '../operations/support.js';
import { messages } from '../support/project.js';

const YEAR_MS = 365 * 86_400_000;
const setBack = (ms: number) => vi.setSystemTime(Date.now() - ms);

it('a clock that went back stops every run with an alert, and once accepted does not change the order', async () => {
  travel(0);
  const p = invoiceProject().write(
    'snapshots/amounts.sql',
    '{{config unique_key="external_id" strategy="check" check_cols="amount"}} select external_id, amount from {{ref "silver.billing_invoice"}}',
  );
  await p.deliver('a/1.csv', invoices('1,1.00')).run();
  setBack(YEAR_MS);
  p.deliver('a/2.csv', invoices('1,2.00'));
  await expect(p.run()).rejects.toThrow(/the clock has gone back.*nothing ran.*bluebill repair/);
  await expect(maintain(p.compile())).rejects.toThrow('the clock has gone back');
  expect(await p.rows('select count(*), (select rule from ops.alerts) from ops.files')).toEqual(['1|run_failed']);

  expect(messages(await p.run({ repair: true }))).toContain('--full-refresh');
  expect(await p.rows('select amount from silver.billing_invoice')).toEqual(['2.00']);
  expect(
    await p.rows(
      'select list(amount order by dbt_valid_from)::text, count(distinct dbt_scd_id) from snapshots.amounts',
    ),
  ).toEqual(['[1.00, 2.00]|2']);
  expect(JSON.stringify((await status(p.compile())).feeds)).not.toContain(`"${new Date().getUTCFullYear() + 1}-`);
});

it('a small step back is waited out', async () => {
  travel(0);
  const p = invoiceProject();
  await p.run({ command: 'ingest' });
  setBack(700);
  await p.run({ command: 'ingest' });
  // Under a fake clock a wait is only roughly as long as it was asked to be.
  const gap = 'select epoch_ms(max(started_at)) - epoch_ms(min(finished_at)) > -100 from ops.runs';
  expect(await p.rows(gap)).toEqual(['true']);
});

it('nothing waits for a time that a wrong clock has set', () => {
  travel(0);
  const schedule = new Schedule(['0 * * * *'], 'UTC');
  const stored = { kind: 'time', value: Date.now(), zone: 'Z' } as const;
  const notice = { channel: 'mail', next_try_at: new Date().toISOString() };
  setBack(YEAR_MS);
  expect([schedule.isDue, Number(schedule.next) - Date.now() <= 3_600_000]).toEqual([false, true]);
  expect(new Resume({ format: 'iso', start: '2020-01-01' } as never, stored).since).toBe('2020-01-01');
  expect(dueNotices([notice as never], { patient: true } as never)).toHaveLength(1);
});

it('replaced files get their grace period from the swap, though a kill put that off for days', async () => {
  const p = invoiceProject();
  await p.deliver('a/1.csv', invoices('1,1.00')).run();
  const [old] = p.files('data/lake/silver');
  const rename = fs.renameSync;
  const swap = vi.spyOn(fs, 'renameSync').mockImplementation((from, to) => {
    if (String(to).endsWith('warehouse.duckdb')) throw new Error('killed');
    rename(from, to);
  });
  await expect(p.deliver('a/2.csv', invoices('1,2.00')).run()).rejects.toThrow('killed');
  swap.mockRestore();
  travel(48);
  await p.run();
  expect(p.files('data/lake/silver')).toContain(old);
  travel(25);
  await p.run();
  expect(p.files('data/lake/silver')).not.toContain(old);
});
