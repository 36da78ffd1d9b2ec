import fs from 'node:fs';
import { expect, test } from 'vitest';
import { messages, TestProject } from '../support/project.js';
import { payments, readLake, resultOf } from './support.js';

const lake = { lake: { type: 'folder', path: 'lake' } };
const daily = { name: 'daily', connection_ref: 'lake', path: 'paid', partition_by: { field: 'paid_at' } };
const day = (number: string) => `year=2025/month=01/day=${number}/data.parquet`;

test('only changed partitions are written, emptied ones go, and damage is mended', async () => {
  const { p, pay, model } = payments(lake, [daily]);
  pay(
    '1,2025-01-01 10:00:00.123456,0.00,a',
    '2,2025-01-02 10:00:00,2.00,',
    '3,2025-01-03 10:00:00,3.00,c',
    '4,,4.00,d',
  );
  expect(resultOf(await p.run(), 'daily')).toMatchObject({ message: '4 files written in lake/paid', rows: 4 });
  const none = '__HIVE_DEFAULT_PARTITION__';
  expect(p.files('lake/paid')).toEqual([
    day('01'),
    day('02'),
    day('03'),
    `year=${none}/month=${none}/day=${none}/data.parquet`,
  ]);
  const untouched = fs.statSync(p.path(`lake/paid/${day('02')}`)).ino;

  pay('1,2025-01-01 10:00:00.123456,-0.01,a', '3,2025-01-03 10:00:00,3.00,gone');
  expect(resultOf(await p.run(), 'daily').message).toBe('1 file written, 1 file deleted in lake/paid');
  expect(await readLake(p.path('lake/paid'))).toEqual(await model());
  expect(fs.statSync(p.path(`lake/paid/${day('02')}`)).ino).toBe(untouched);
  expect(fs.existsSync(p.path('lake/paid/year=2025/month=01/day=03'))).toBe(false);
  expect(resultOf(await p.run({ command: 'push' }), 'daily').status).toBe('no-op');

  p.remove(`lake/paid/${day('01')}`);
  p.write('lake/paid/notes/data.parquet', 'not ours');
  expect(messages(await p.run({ command: 'push --dry-run' }))).toContain('dry run: 1 file would be written');
  expect(fs.existsSync(p.path(`lake/paid/${day('01')}`))).toBe(false);
  expect(messages(await p.run({ command: 'push' }))).toMatch(/1 file in lake.paid had gone or been changed/);
  p.remove('lake/paid/notes/data.parquet');
  expect(await readLake(p.path('lake/paid'))).toEqual(await model());
  expect(resultOf(await p.run({ command: 'push', push: { resend: true } }), 'daily').message).toMatch(
    /^3 files written/,
  );
  expect(await p.rows('select status, files_written, files_deleted from ops.output_log order by logged_at')).toEqual([
    'success|4|0',
    'success|1|1',
    'success|1|0',
    'success|3|0',
  ]);
});

test('new partitions or columns replace the old files, and files that were there first are not deleted unasked', async () => {
  const { p, pay, declare } = payments(lake, [daily]);
  p.write(`lake/paid/${day('31')}`, 'theirs');
  pay('1,2025-01-01 10:00:00,1.00,a', '2,2025-01-01 11:00:00,2.00,b');
  const refused = await p.runFailing();
  expect(messages(refused)).toMatch(
    /already has 1 partition that silver.shop_payment lacks.*--resend --select push.daily/,
  );
  expect(refused.alerts).toMatchObject([{ event: 'firing', alert: { rule: 'push_failed', subject: 'push.daily' } }]);
  expect(p.files('lake/paid')).toEqual([day('31')]);
  await p.run({ command: 'push', select: ['push.daily'], push: { resend: true } });
  expect(p.files('lake/paid')).toEqual([day('01')]);

  declare([{ ...daily, columns: 'id, paid_at', partition_by: { field: 'paid_at', granularity: 'hour' } }]);
  expect((await p.run()).alerts).toMatchObject([{ event: 'cleared' }]);
  expect(await readLake(p.path('lake/paid'), '*')).toEqual([
    '1|2025-01-01 10:00:00|01|10|01|2025',
    '2|2025-01-01 11:00:00|01|11|01|2025',
  ]);

  declare([{ ...daily, partition_by: { field: 'paid_at', file_span: '30m' } }]);
  await p.run();
  pay('3,2025-01-01 11:29:59,3.00,c');
  expect(resultOf(await p.run(), 'daily')).toMatchObject({ message: '1 file written in lake/paid', rows: 2 });
  expect(p.files('lake/paid')).toEqual(
    ['1000', '1100'].map((time) => day('01').replace('data', `data-20250101T${time}`)),
  );
});

test('rows whose test fails are not pushed, and retry sends them once it passes', async () => {
  const tests = { models: [{ name: 'silver.shop_payment', columns: [{ name: 'note', data_tests: ['not_null'] }] }] };
  const { p, pay, model } = payments(lake, [daily], tests);
  pay('1,2025-01-01 10:00:00,1.00,');
  expect(resultOf(await p.runFailing(), 'daily').status).toBe('skipped');
  await p.run({ command: 'models', publishUntested: true });
  expect(resultOf(await p.runFailing({ command: 'push' }), 'daily').status).toBe('skipped');
  expect(fs.existsSync(p.path('lake'))).toBe(false);

  pay('1,2025-01-01 10:00:00,1.00,a');
  p.write('lake', 'a file in the way');
  expect(resultOf(await p.runFailing(), 'daily').status).toBe('error');
  expect((await p.cli(1, 'debug')).text).toMatch(/fail +lake \(folder\)/);
  p.remove('lake');
  await p.cli(0, 'retry');
  expect(await readLake(p.path('lake/paid'))).toEqual(await model());
});

test('under watch an output waits for its interval, and after a failure; a single run never does', async () => {
  const { p, pay, model } = payments({ ...lake, broken: { type: 'folder', path: 'profiles.yml' } }, [
    { ...daily, every: '1h' },
    { ...daily, name: 'other', connection_ref: 'broken' },
  ]);
  pay('1,2025-01-01 10:00:00,1.00,a');
  const first = await p.runFailing({ patient: true });
  expect([resultOf(first, 'daily').status, resultOf(first, 'other').status]).toEqual(['success', 'error']);
  expect(Date.parse(first.push_due_at)).toBeLessThan(Date.now() + 10_000);

  pay('2,2025-01-01 10:00:00,2.00,b');
  const second = await p.run({ patient: true, exclude: ['push.other'] });
  expect(resultOf(second, 'daily').status).toBe('no-op');
  expect(Date.parse(second.push_due_at)).toBeGreaterThan(Date.now() + 30 * 60_000);
  expect(await readLake(p.path('lake/paid'))).toHaveLength(1);
  await p.run({ exclude: ['push.other'] });
  expect(await readLake(p.path('lake/paid'))).toEqual(await model());
});

test('views, ops tables and more partitions than are written at once', async () => {
  const p = new TestProject({ connections: lake });
  const days = (count: number) =>
    `select date '2025-01-01' + n::int as on_day, n::hugeint as n, 1 as month from range(${count}) as t (n)`;
  const output = { name: 'days', model: "ref('days')", connection_ref: 'lake', partition_by: { field: 'on_day' } };
  const log = { name: 'log', model: 'ops.output_log', connection_ref: 'lake' };
  p.write('models/gold/days.sql', days(150)).write('models/outputs.yml', { outputs: [output] });
  expect(messages(await p.runFailing())).toContain(
    'readers would take the column "month" of gold.days from the folder',
  );
  p.write('models/outputs.yml', { outputs: [{ ...output, columns: 'on_day, n' }, log] });
  await p.run();
  expect(await readLake(p.path('lake/gold/days'), 'count(*), sum(n), count(distinct (month, day))')).toEqual([
    '150|11175|150',
  ]);
  expect(await readLake(p.path('lake/ops/output_log'), 'output, status')).toEqual(['push.days|error']);
  p.write('models/gold/days.sql', days(0));
  await p.run();
  expect(p.files('lake/gold/days')).toEqual([]);
});
