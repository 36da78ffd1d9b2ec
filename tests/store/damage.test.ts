import fs from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { messageOf } from '../../src/core/diagnostics.js';
import { run } from '../../src/index.js';
import { verifyStore } from '../../src/ops/debug/verify.js';
import { maintain } from '../../src/ops/maintain/maintain.js';
import { FEED, invoiceProject, invoices } from '../operations/support.js';
import { customersOnly } from '../push/support.js';
import { fixture, messages, type TestProject } from '../support/project.js';
import { Shop } from './shop.js';

const REPAIR = { command: 'build', repair: true } as const;
const current = 'select external_id, amount from silver.billing_invoice order by 1';

const fileIn = (p: TestProject, folder: string, ending = '.parquet') =>
  p.path(`data/${folder}/${p.files(`data/${folder}`).findLast((name) => name.endsWith(ending))}`);

/** Leaves a file that still reads, with another value. */
function alter(file: string, from: string, to: string) {
  const bytes = fs.readFileSync(file, 'latin1');
  expect(bytes).toContain(from);
  fs.writeFileSync(file, bytes.replaceAll(from, to), 'latin1');
}

const HARMS = {
  removed: (file) => fs.rmSync(file),
  cut: (file, at) => fs.truncateSync(file, at % fs.statSync(file).size),
  flipped(file, at) {
    const bytes = fs.readFileSync(file);
    bytes[at % bytes.length] ^= 1 << (at % 8);
    fs.writeFileSync(file, bytes);
  },
};

const findings = async (p: TestProject) =>
  (await verifyStore(p.compile().project.target))
    .filter(({ status }) => status !== 'ok')
    .map(({ status, message }) => `${status}: ${message}`)
    .join('\n');

/** What a run that must not succeed tells, whether it throws or reports. */
const failureOf = (p: TestProject, options = {}) =>
  run(p.compile(), options).then((report) => (report.ok ? 'it succeeded' : messages(report)), messageOf);

const loaded = fixture(async () => {
  const p = invoiceProject();
  await p.deliver('a/1.csv', invoices('Qx7,1.00')).run();
  return p;
});

it('debug names any Parquet file that is missing or damaged, and repair gives back the same rows', async () => {
  const shop = await Shop.open();
  await shop.firstDay().run();
  const before = await shop.result();
  const goBack = shop.moment();
  const folders = ['bronze', 'standard', 'lake/silver', 'lake/gold', 'lake/snapshots', 'lake/ops/files'];
  const harm = fc.tuple(fc.constantFrom(...Object.values(HARMS)), fc.nat(1e6));
  const trials = fc.sample(fc.tuple(...folders.map(() => harm)), {
    seed: Number(process.env.SEED ?? 1),
    numRuns: Number(process.env.RUNS ?? 6),
    unbiased: true,
  });
  shop.written();
  for (const [index, harms] of trials.entries()) {
    goBack();
    // Looking is cheap and repairing is not. Where a repair follows, some damaged tables have a sound one above them.
    const isRepaired = index % 6 < 2;
    const victims = folders
      .filter((_, at) => !isRepaired || (at + index) % 2 === 0)
      .map((folder) => fileIn(shop, folder));
    for (const [at, file] of victims.entries()) harms[at][0](file, harms[at][1]);
    const found = await findings(shop);
    for (const file of victims) expect(found).toContain(file.slice(shop.path('data/').length));
    if (!isRepaired) continue;
    await shop.run({ repair: true });
    expect([await shop.result(), await findings(shop), shop.written()]).toEqual([before, '', []]);
  }
});

it.each(['removed', 'cut'])(
  'a file that is %s stops the release, and its table stays in the catalogue',
  async (harm) => {
    const p = await loaded();
    const file = fileIn(p, 'lake/silver');
    const bytes = fs.readFileSync(file);
    HARMS[harm](file, 100);
    expect(await failureOf(p)).toMatch(/lake\/silver\/billing_invoice.*bluebill debug/s);
    fs.writeFileSync(file, bytes);
    expect(await p.rows(current)).toEqual(['Qx7|1.00']);
    await p.run();
  },
);

it('an altered value is not carried from raw, bronze, standard or silver into a new file', async () => {
  const p = invoiceProject();
  await p.deliver('a/1.csv', invoices('Qx7,1.00', 'B,2.00')).run();
  const attempts = {
    raw: () => failureOf(p, { fullRefresh: true }),
    bronze: () => failureOf(p, { fullRefresh: true, select: ['standard+'] }),
    standard: () => failureOf(p, { fullRefresh: true, select: ['silver'] }),
    'lake/silver': () => failureOf(p.deliver('a/2.csv', invoices('B,3.00'))),
  };
  for (const [folder, attempt] of Object.entries(attempts)) {
    const file = fileIn(p, folder, folder === 'raw' ? '.csv' : '.parquet');
    alter(file, 'Qx7', 'Qx8');
    expect(await attempt()).toMatch(new RegExp(`${file} is (damaged|missing or is not as it was delivered)`));
    alter(file, 'Qx8', 'Qx7');
    expect(await p.rows(current)).toEqual(['B|2.00', 'Qx7|1.00']);
  }
  await p.run();
  expect(await p.rows(`select status from ops.files`)).toEqual(['loaded', 'loaded']);
});

it('nor is it pushed', async () => {
  const p = await customersOnly();
  await p.send('customer', 'id,name', '1,Qx7').run({ command: 'ingest' });
  await p.run({ command: 'build' });
  alter(fileIn(p, 'lake/silver'), 'Qx7', 'Qx8');
  expect([await failureOf(p, { command: 'push' }), p.stored]).toEqual([expect.stringContaining('is damaged'), []]);
  await p.run({ repair: true });
  expect(p.record('N1-CUS-1').fields.companyName).toBe('Qx7');
});

it('nor does keep_raw delete a delivery whose bronze is damaged', async () => {
  const p = (await loaded()).write('operations.yml', { maintain: { keep_raw: '0s' } });
  alter(fileIn(p, 'bronze'), 'Qx7', 'Qx8');
  expect(await maintain(p.compile())).toMatchObject({ ok: false, errors: [expect.stringContaining('is damaged')] });
  await p.run(REPAIR);
  expect(await p.rows(`select id from bronze.${FEED}`)).toEqual(['Qx7']);
});

it('debug tells of raw, the catalogue and the state database, changes nothing, and its advice works', async () => {
  const p = await loaded();
  expect((await p.cli(0, 'debug')).text).toMatch(/raw: 1 delivery, as delivered\nok +parquet: \d+ files, as written/);

  const [raw, state] = [fileIn(p, 'raw', '.csv'), p.path('data/state/bluebill_state.duckdb')];
  alter(raw, 'Qx7', 'Qx8');
  alter(fileIn(p, 'raw', '.json'), FEED, FEED.toUpperCase());
  HARMS.cut(p.path('data/warehouse.duckdb'), 100);
  const before = fs.readFileSync(state);
  expect((await p.cli(1, 'debug')).text).toMatch(
    /1\.csv is damaged.*from a backup.*1\.json is missing or damaged.*bluebill repair.*The next run replaces warehouse/s,
  );
  expect(fs.readFileSync(state).equals(before)).toBe(true);
  fs.copyFileSync(p.path('inbox/a/1.csv'), raw);
  await p.cli(0, 'repair');
  expect(await findings(p)).toBe('');

  fs.writeFileSync(state, fs.readFileSync(state).fill(7, 3 * 4096));
  expect(await failureOf(p)).toMatch(/Corrupt.*bluebill debug/s);
  expect(await findings(p)).toMatch(/^fail: .*move it away/s);
  p.remove('data/state');
  expect(await findings(p)).toMatch(/^warn: .*run all rebuilds it from 1 delivery/);
  await p.run();
  expect([await p.rows(current), await findings(p)]).toEqual([['Qx7|1.00'], '']);
});
