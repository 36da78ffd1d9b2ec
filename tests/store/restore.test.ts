import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { maintain } from '../../src/ops/maintain/maintain.js';
import { Database } from '../../src/store/duckdb/session.js';
import { invoiceProject, invoices, travel } from '../operations/support.js';
import { fixture, messages, type TestProject } from '../support/project.js';
import { Shop } from './shop.js';

const REPAIR = { command: 'build', repair: true } as const;
const current = 'select external_id, amount from silver.billing_invoice order by 1';
const rawFile = (p: TestProject, ending: string) =>
  `data/raw/${p.files('data/raw').find((name) => name.endsWith(ending))}`;

/** The source keeps only its last export, as many do. */
async function withExports(...amounts: string[]) {
  const p = invoiceProject();
  for (const [index, amount] of amounts.entries())
    await p
      .deliver('a/export.csv', invoices(`1,${amount}`))
      .run({ command: index < amounts.length - 1 ? 'ingest' : 'all' });
  return p;
}

const oneExport = fixture(() => withExports('1.00'));
const threeExports = fixture(() => withExports('1.00', '2.00', '3.00'));

describe('without state/', () => {
  it('raw alone rebuilds everything, in the original order', async () => {
    const p = await withExports('1.00', '2.00', '1.00');
    const files = await p.rows('select delivery_id, file, sha256, landed_at from ops.files');
    for (const folder of ['state', 'bronze', 'standard', 'lake']) p.remove(`data/${folder}`);
    expect(messages(await p.run())).not.toMatch(/moved to/);
    expect(await p.rows(current)).toEqual(['1|1.00']);
    expect(await p.rows('select delivery_id, file, sha256, landed_at from ops.files')).toEqual(files);
  });

  it('readers keep their tables meanwhile, a snapshot keeps its history, and NetSuite gets no second record', async () => {
    const shop = await Shop.open();
    shop.write('models/gold/booked.sql', shop.read('models/gold/booked.sql').replace('}}', ' full_refresh=false}}'));
    await shop.firstDay().run();
    await shop.secondDay().run();
    const ids = () => shop.netsuite.account.records.map(({ internalId }) => internalId);
    const before = [await shop.result(), ids(), await shop.rows('from snapshots.names order by all')];
    const tables = await shop.rows('from gold.total');
    for (const gone of ['data/state', 'inbox/order', 'inbox/customer']) shop.remove(gone);

    expect(messages(await shop.run({ command: 'ingest' }))).toMatch(/took in 6 deliveries.*snapshots.names.*goes on/s);
    travel(48);
    await shop.run({ command: 'ingest' });
    expect(await shop.rows('from gold.total')).toEqual(tables);
    await shop.run();
    expect([await shop.result(), ids(), await shop.rows('from snapshots.names order by all')]).toEqual(before);
    shop.written();
    await shop.run();
    expect(shop.written()).toEqual([]);
  });

  it.each([
    ['a record', (p) => p.write(rawFile(p, '02.json'), '{"id": 2, "fe'), /00000002_export.csv, whose record/],
    ['a delivery', (p) => [p.remove(rawFile(p, '02.json')), p.remove(rawFile(p, '2_export.csv'))], /number 2/],
    ['the last delivery', (p) => [p.remove(rawFile(p, '03.json')), p.remove(rawFile(p, '3_export.csv'))], /number 3/],
  ])('raw that lacks %s stops the rebuild, until a repair accepts that', async (_, lose, cause) => {
    const p = await threeExports();
    for (const gone of ['data/state', 'inbox/a/export.csv']) p.remove(gone);
    lose(p);
    const raw = p.files('data/raw');
    await expect(p.run()).rejects.toThrow(cause);
    expect([
      p.files('data/raw'),
      await p.rows(`select amount, (select count(*) from ops.files) from (${current})`),
    ]).toEqual([raw, ['3.00|3']]);
    expect(messages(await p.run(REPAIR))).toContain('raw lacks 1 delivery');
    expect(await p.rows('select count(*) from ops.files')).toEqual(['2']);
  });

  it('a delivery that is found again takes its old place', async () => {
    const p = await threeExports();
    const record = rawFile(p, '02.json');
    const lost = [record, rawFile(p, '2_export.csv')].map((file) => [file, p.read(file)]);
    for (const gone of ['data/state', record]) p.remove(gone);
    await p.run(REPAIR);
    for (const [file, content] of lost) p.write(file, content);
    await p.run(REPAIR);
    expect(await p.rows(`select status, amount from ops.files, (${current})`)).toEqual(Array(3).fill('loaded|3.00'));
  });

  it('the archive of the old runs is not overwritten by that of the new', async () => {
    const p = invoiceProject().write('operations.yml', { maintain: { keep_logs: '0s' } });
    for (let round = 1; round <= 2; round++) {
      await p.run({ command: 'ingest' });
      await maintain(p.compile());
      p.remove('data/state');
    }
    expect(await p.rows(`select run_id from '${p.path('data/archive/runs')}/*.parquet'`)).toEqual(['1', '1']);
  });
});

describe('a backup', () => {
  it('is restored at another place, takes what came since, and ends where the original did', async () => {
    const shop = await Shop.open();
    await shop.firstDay().run();
    execFileSync('tar', ['-cf', 'backup.tar', '--exclude=state/spool', '--exclude=state/scratch', 'data'], {
      cwd: shop.dir,
    });
    await shop.secondDay().run();
    const original = await shop.result();
    shop.remove('data');
    execFileSync('tar', ['-xf', 'backup.tar'], { cwd: shop.dir });
    fs.renameSync(shop.dir, `${shop.dir} restored`);
    shop.dir += ' restored';
    await shop.run(REPAIR);
    await shop.run();
    await shop.run({ command: 'push', push: { resend: true } });
    expect(await shop.result()).toEqual(original);
  });

  it('of state/ that is older than raw catches up, and trusts nothing that it pushed', async () => {
    const shop = await Shop.open();
    await shop.firstDay().run();
    shop.backUp('backup', 'data/state');
    await shop.secondDay().run();
    const [raw, total] = [shop.files('data/raw'), await shop.rows('from gold.total')];
    shop.restore('backup', 'data/state');
    for (const gone of ['inbox/order', 'inbox/customer']) shop.remove(gone);

    // By the old push state NetSuite has this name already.
    const report = await shop.send('customer', 'id,name', '1,Ann').run();
    expect(messages(report)).toContain('took in 4 deliveries');
    expect(shop.files('data/raw')).toEqual(expect.arrayContaining(raw.filter((file) => !file.endsWith('.last'))));
    expect([await shop.rows('from gold.total'), shop.stored.length]).toEqual([total, 5]);
    expect(shop.record('N1-CUS-1').fields.companyName).toBe('Ann');
  });

  it('without its Parquet files is repaired, also at another place', async () => {
    const p = await oneExport();
    for (const folder of ['bronze', 'standard', 'lake']) p.remove(`data/${folder}`);
    fs.renameSync(p.dir, `${p.dir} restored`);
    p.dir += ' restored';
    await expect(p.run()).rejects.toThrow(/bluebill debug/);
    await p.run(REPAIR);
    await p.deliver('a/2.csv', invoices('2,2.00')).run();
    expect(await p.rows(current)).toEqual(['1|1.00', '2|2.00']);
  });
});

describe('a store from a later release', () => {
  const contents = (p: TestProject) =>
    p.files('data').map((file) => [file, fs.readFileSync(p.path(`data/${file}`), 'base64')]);

  it('is refused by every command that would change it, and no byte changes', async () => {
    const p = await oneExport();
    const database = await Database.open(p.path('data/state/bluebill_state.duckdb'));
    // As if that release had been killed, with its last change still in the log.
    await database.use((session) =>
      session.run('update ledger.store set format_version = 99; pragma disable_checkpoint_on_shutdown'),
    );
    database.close();
    const before = contents(p.deliver('a/2.csv', invoices('2,2.00')));
    expect(before.map(([file]) => file)).toContain('state/bluebill_state.duckdb.wal');
    for (const attempt of [() => p.run(), () => p.run(REPAIR), () => maintain(p.compile())])
      await expect(attempt()).rejects.toThrow(/format 99.*upgrade Bluebill/);
    expect((await p.cli(2, 'debug')).text).toContain('upgrade Bluebill');
    expect(contents(p)).toEqual(before);
  });

  it('is refused when only its raw is left', async () => {
    const p = await oneExport();
    p.write(rawFile(p, '01.json'), '{"format": 99, "number": 1}').remove('data/state');
    const outsideState = () => contents(p).filter(([file]) => !file.startsWith('state/'));
    const before = outsideState();
    await expect(p.run(REPAIR)).rejects.toThrow(/format 99.*upgrade Bluebill/);
    expect(outsideState()).toEqual(before);
  });
});
