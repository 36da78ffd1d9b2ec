import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { maintain } from '../../src/ops/maintain/maintain.js';
import { fixture, invoice, lines, map, messages, money, statuses, TestProject } from '../support/project.js';
import { configure, FEED, invoiceProject, invoices, travel, travelTo } from './support.js';

const TABLES = [`bronze.${FEED}`, `standard.${FEED}`, 'silver.billing_invoice', 'ops.files', 'ops.quarantine'];

const ALL_ROWS = TABLES.map((table) => `select '${table}', cast(_row as varchar) from ${table} as _row`);

const everything = (project) => project.rows(`${ALL_ROWS.join(' union all ')} order by all`);
const silver = (project) => project.rows('select external_id, amount from silver.billing_invoice order by all');
const rawFiles = (project) =>
  project
    .files('data/raw')
    .filter((file) => file.endsWith('.csv'))
    .map((file) => file.split('_').at(-1));

const HOUR = 3_600_000;
// Noon, so that all runs share a day's folder.
const START = new Date(Date.now() + 24 * HOUR).setUTCHours(12);

const twoRuns = fixture(async () => {
  travelTo(START);
  const project = invoiceProject({ grace_period: '0s' });
  for (const n of [1, 2]) await project.deliver(`a/${n}.csv`, invoices(`${n},${n}.01`)).run();
  return project;
});

async function afterTwoRuns() {
  const project = await twoRuns();
  travelTo(START + HOUR);
  return project;
}

describe('compaction', () => {
  it('changes no row, builds nothing again, and later deliveries merge as before', async () => {
    const project = await afterTwoRuns();
    await project.deliver('a/3.csv', invoices('3,3.01')).run();
    project.write(
      'models/gold/total.sql',
      '{{config materialized="table"}} select sum(amount) as total from silver.billing_invoice',
    );
    await project.deliver('a/4.csv', lines('amount,id,note', '4.01,4,other columns', 'x,5,')).run();
    const before = await everything(project);
    const files = project.files('data');
    const planned = await maintain(project.compile(), { dryRun: true });
    expect(project.files('data')).toEqual(files);

    const report = await maintain(project.compile());
    expect(report.compacted).toEqual([
      { name: `bronze.${FEED}`, before: 3, after: 1 },
      { name: 'silver.billing_invoice', before: 4, after: 1 },
      { name: `standard.${FEED}`, before: 4, after: 1 },
    ]);
    expect(planned.compacted).toEqual(report.compacted);
    expect(report).toMatchObject({ pruned: { files: 11 }, raw_deleted: null });
    expect(project.files('data/standard')).toHaveLength(1);
    expect(await everything(project)).toEqual(before);
    expect((await maintain(project.compile())).compacted).toEqual([]);

    const next = await project.run();
    expect([...new Set(Object.values(statuses(next))), ...next.published]).toEqual(['no-op']);
    await project.deliver('a/6.csv', invoices('2,20.00')).run();
    expect(await silver(project)).toEqual(['1|1.01', '2|20.00', '3|3.01', '4|4.01']);
  });

  it('merges under a layer that is behind, which then takes only the new rows', async () => {
    const project = await afterTwoRuns();
    await project.deliver('a/3.csv', invoices('3,3.01')).run({ select: [`bronze.${FEED}`] });
    expect((await maintain(project.compile())).compacted[0]).toMatchObject({ before: 3, after: 1 });
    await project.run();
    expect(await project.rows(`select external_id from standard.${FEED} order by all`)).toEqual(['1', '2', '3']);
  });

  it('keeps held rows from readers until their test passes', async () => {
    const test = (limit: number) => ({ data_tests: [{ expression: { expression: `amount < ${limit}` } }] });
    const project = await afterTwoRuns();
    await project
      .feed('a', invoice([money()], test(100)))
      .deliver('a/3.csv', invoices('3,3.01'))
      .run();
    await project.deliver('a/4.csv', invoices('1,500.00')).runFailing();
    await project.deliver('a/5.csv', invoices('5,5.01')).runFailing();
    const report = await maintain(project.compile());
    expect(report.compacted).toContainEqual({ name: 'silver.billing_invoice', before: 4, after: 2 });
    expect(await silver(project)).toEqual(['1|1.01', '2|2.01', '3|3.01']);
    await project.feed('a', invoice([money()], test(1000))).run();
    expect(await silver(project)).toEqual(['1|500.00', '2|2.01', '3|3.01', '5|5.01']);
  });

  it('leaves the row numbers of large files as they are', async () => {
    const project = invoiceProject();
    const large = (prefix: string) =>
      lines('id,amount', ...Array.from({ length: 4200 }, (_, n) => `${prefix}${n}${'x'.repeat(1000)},1.00`));
    await project.deliver('a/1.csv', large('a')).deliver('a/2.csv', large('b')).run();
    await maintain(project.compile());
    expect(await project.rows(`select max(_source_row), count(*) from bronze.${FEED}`)).toEqual(['4200|8400']);
  });

  it('keeps superseded files for the grace period', async () => {
    const project = configure(await afterTwoRuns(), { grace_period: '1d' });
    expect((await maintain(project.compile())).pruned.files).toBe(0);
    expect(project.files('data/standard')).toHaveLength(3);
    travel(25);
    expect((await maintain(project.compile())).pruned.files).toBeGreaterThanOrEqual(6);
    expect(project.files('data/standard')).toHaveLength(1);
  });

  it('loses and doubles nothing, whichever step a kill interrupts', async () => {
    const project = await afterTwoRuns();
    project.write('operations.yml', { maintain: { keep_logs: '0s', keep_raw: '0s' } });
    const before = await everything(project);

    // A kill leaves the folder as it is at that moment, so a copy made before each file is moved or deleted is one.
    const moments = [];
    const copies = project.path('moments');
    for (const method of ['renameSync', 'rmSync']) {
      const original = fs[method];
      vi.spyOn(fs, method).mockImplementation((...args) => {
        const target = path.relative(project.path('data'), String(args[method === 'rmSync' ? 0 : 1]));
        const kind = `${method} ${target.split(path.sep).slice(0, 2).join('/')}`;
        if (/ (bronze|raw|warehouse.duckdb$|lake\/silver|archive\/(runs|alerts))/.test(kind) && !moments.includes(kind))
          fs.cpSync(project.path('data'), path.join(copies, String(moments.push(kind))), { recursive: true });
        return original(...args);
      });
    }
    onTestFinished(() => void vi.restoreAllMocks());
    await maintain(project.compile());
    vi.restoreAllMocks();

    expect(moments.length).toBeGreaterThanOrEqual(7);
    for (const [index, moment] of moments.entries()) {
      project.remove('data');
      fs.renameSync(path.join(copies, String(index + 1)), project.path('data'));
      expect(await everything(project), moment).toEqual(before);
      await maintain(project.compile());
      expect(await everything(project), moment).toEqual(before);
      expect(project.files('data/bronze'), moment).toHaveLength(1);
      const archive = `read_parquet('${project.path('data/archive/runs')}/*.parquet')`;
      const runs = await project.rows(`select run_id from (from ${archive} union all from ops.runs) order by 1`);
      expect(runs, moment).toEqual(['1', '2', '3', '4']);
    }
  });
});

it('archives old runs and cleared alerts, and keeps open ones', async () => {
  const project = new TestProject();
  const rules = (condition: string) => ({
    alerts: {
      rules: [
        { name: 'over', condition },
        { name: 'open', condition: 'true' },
      ],
    },
  });
  await project.write('operations.yml', rules('true')).run();
  await project.write('operations.yml', rules('false')).run();
  travel(24 * 91);
  await project.run();
  expect((await maintain(project.compile())).archived).toEqual({ runs: 2, alerts: 1 });
  expect(await project.rows('select run_id, command from ops.runs')).toEqual(['3|all', '4|maintain']);
  expect(await project.rows('select rule from ops.alerts')).toEqual(['open']);
  expect(await project.rows(`select rule from '${project.path('data/archive/alerts')}/*.parquet'`)).toEqual(['over']);
});

it('refuses to work on a store whose state database is gone', async () => {
  const project = await afterTwoRuns();
  project.remove('data/state');
  await expect(maintain(project.compile())).rejects.toThrow('nothing to maintain');
  expect(await silver(project)).toEqual(['1|1.01', '2|2.01']);
  await project.run();
  expect(await silver(project)).toEqual(['1|1.01', '2|2.01']);
});

describe('keep_raw', () => {
  const expired = fixture(async () => {
    travelTo(START);
    const project = invoiceProject({ grace_period: '0s' });
    project.deliver(
      'a/old.csv',
      lines('id,amount,Note', '1,1.00,first', '2,"2,50",', '1,3.00,last').replaceAll('.00', ''),
    );
    await project
      .deliver('a/rejects.csv', invoices('3,x', '4,4.00'))
      .deliver('a/refused.csv', invoices('5,x'))
      .runFailing();
    travel(24 * 31);
    await project.deliver('a/new.csv', invoices('6,6.00')).run();
    await maintain(project.compile());
    expect(rawFiles(project)).toHaveLength(4);
    project.write('operations.yml', { maintain: { keep_raw: '30d' } });
    expect((await maintain(project.compile())).raw_deleted?.files).toBe(1);
    expect(rawFiles(project)).toEqual(['rejects.csv', 'refused.csv', 'new.csv']);
    return project;
  });

  async function withExpired() {
    const project = await expired();
    travelTo(START + 24 * 32 * HOUR);
    return project;
  }
  const ALL = ['1|3.00', '2|2.50', '4|4.00', '6|6.00'];

  it('rebuilds from bronze what it deleted, and does not fetch it again', async () => {
    const project = await withExpired();
    const records = () => project.rows(`select * exclude (_bronze_ingestion_time) from bronze.${FEED} order by all`);
    const before = await records();
    await project.run({ fullRefresh: true });
    expect(await records()).toEqual(before);
    expect(await silver(project)).toEqual(ALL);
    expect(rawFiles(project)).toHaveLength(3);

    await project.feed('a', invoice([money(), map('note', 'note', 'string', { default: null })])).run();
    expect(await project.rows("select note from silver.billing_invoice where external_id = '1'")).toEqual(['last']);
  });

  it('stops rather than drop the last copy, even in a full refresh', async () => {
    const project = await withExpired();
    const report = await project.feed('a', invoice([money(), map('currency')])).runFailing({ fullRefresh: true });
    expect(messages(report)).toMatch(/keep_raw deleted old.csv from raw.*"currency" is missing.*Nothing was dropped/s);
    expect(await silver(project)).toEqual(ALL);
  });

  it('keeps bronze while its contract is away', async () => {
    const project = await withExpired();
    await project.deliver('a/newer.csv', invoices('6,6.00')).run();
    project.remove('contracts/a');
    await project.run();
    const report = await project.feed('a', invoice([money()])).runFailing();
    expect(report.results.flatMap(({ refused = [] }) => refused)).toMatchObject([{ file: 'refused.csv' }]);
    expect(await silver(project)).toEqual(ALL);
  });

  it('says so when the state database is lost too', async () => {
    const project = await withExpired();
    project.remove('data/state');
    expect(messages(await project.runFailing())).toContain('bronze no longer has its records');
  });
});
