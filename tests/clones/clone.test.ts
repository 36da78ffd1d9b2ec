import fs from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { erase, retract, run, status } from '../../src/index.js';
import { withThrowawayClone } from '../../src/ops/clone/throwaway.js';
import { maintain } from '../../src/ops/maintain/maintain.js';
import { runProject } from '../../src/runner/run.js';
import { copiesOf } from '../decisions/copies.js';
import { WHY } from '../decisions/support.js';
import { readLake } from '../outputs/support.js';
import { Shop, textOf } from '../store/shop.js';
import { fixture, invoice, lines, map, messages, money, statuses, TestProject } from '../support/project.js';
import { addTarget, hashesOf } from './support.js';

const TOTAL = 'select sum(amount) from gold.total';
const total = (factor = 1) =>
  `{{config materialized="table"}} select sum(amount) * ${factor} as amount from {{ref "billing_invoice"}}`;
const invoices = (...rows: string[]) => lines('id,name,amount', ...rows);

const twoFiles = fixture(async () => {
  const p = new TestProject({ grace_period: '0s' })
    .feed('a', invoice([map('name', 'name', 'string', { personal: true }), money()]))
    .write('models/gold/total.sql', total());
  await p.deliver('a/1.csv', invoices('1,Ingrid Falk,10.00')).run();
  await p.deliver('a/2.csv', invoices('2,Olof Berg,2.50')).run();
  return p;
});

describe('a clone', () => {
  it("shares its origin's files, builds only what was edited, and leaves the origin's bytes alone", async () => {
    const p = await twoFiles();
    const ci = addTarget(p);
    const before = hashesOf(p, 'data');
    expect(await ci.clone()).toMatchObject({ deliveries: 2, copied: 0, replaced: false, warnings: [] });
    const inode = (file) => fs.statSync(p.path(file)).ino;
    const shared = p.files('ci').filter((file) => /\.(csv|parquet)$/.test(file) && !file.startsWith('lake/ops/'));
    expect(shared.length).toBeGreaterThan(6);
    expect(shared.filter((file) => inode(`ci/${file}`) !== inode(`data/${file}`))).toEqual([]);
    expect(await ci.rows(TOTAL)).toEqual(['12.50']);

    p.write('models/gold/total.sql', total(2));
    const built = Object.entries(statuses(await ci.run())).filter(([, status]) => status === 'success');
    expect(built).toEqual([['gold.total', 'success']]);

    p.deliver('a/3.csv', invoices('1,Ingrid Falk,20.00'));
    await retract(ci.compiled(), { file: '2.csv' }, WHY);
    await erase(ci.compiled(), { document: 'billing_invoice', key: ['1'] }, WHY);
    await ci.run({ fullRefresh: true });
    await maintain(ci.compiled());
    expect(await ci.rows(TOTAL)).toEqual(['40.00']);
    expect(hashesOf(p, 'data')).toEqual(before);
  });

  it("outlives the origin's later runs, its compaction and its folder", async () => {
    const p = await twoFiles();
    const ci = addTarget(p);
    await ci.clone();
    await p.deliver('a/3.csv', invoices('1,Ingrid Falk,99.00')).run({ fullRefresh: true });
    await maintain(p.compile());
    p.remove('data');
    expect(await ci.rows('select sum(amount) from silver.billing_invoice')).toEqual(['12.50']);
    const report = await ci.run({ command: 'build', fullRefresh: true });
    expect(await ci.rows(TOTAL)).toEqual(['12.50']);
    expect(messages(report)).toContain('an erasure there would go unnoticed here');
  });

  it('is made while a run holds the origin, and shows what was published', async () => {
    const p = await twoFiles();
    const ci = addTarget(p);
    p.write(
      'models/gold/slow.sql',
      '{{config materialized="table"}} select sleep_ms(600000) as a from {{ref "total"}}',
    );
    const { output } = p.deliver('a/3.csv', invoices('3,Per Ek,100.00')).start('run', 'all', '--verbose');
    await expect.poll(() => output.text, { timeout: 60_000 }).toContain('gold.total');
    p.remove('models/gold/slow.sql');

    await ci.clone();
    expect(await ci.rows(TOTAL)).toEqual(['12.50']);
    expect(await ci.rows('select status from ops.runs')).toEqual(['success', 'success']);
    await ci.run({ command: 'build' });
    expect(await ci.rows(TOTAL)).toEqual(['112.50']);
    await expect(run(p.compile())).rejects.toThrow('is in use by process');
  });

  it('copies the files where it cannot link them, and a throwaway clone points at them', async () => {
    const p = await twoFiles();
    const ci = addTarget(p);
    const link = vi.spyOn(fs, 'linkSync').mockImplementation(() => {
      throw Object.assign(new Error('cross-device link'), { code: 'EXDEV' });
    });
    onTestFinished(() => link.mockRestore());
    expect(await ci.clone()).toMatchObject({ linked: 0, warnings: [expect.stringContaining('were copied')] });
    expect(await ci.rows(TOTAL)).toEqual(['12.50']);
    const before = hashesOf(p, 'data');
    const report = await withThrowawayClone(p.compile(), {}, ({ compiled }) =>
      runProject(compiled, { fullRefresh: true }),
    );
    expect(report.ok, messages(report)).toBe(true);
    expect(hashesOf(p, 'data')).toEqual(before);
    expect(p.files('target/clones')).toEqual([]);
  });

  it('replaces an earlier or half-made clone, and no other store', async () => {
    const p = await twoFiles();
    const [ci, own] = [addTarget(p), addTarget(p, 'own')];
    await ci.clone();
    await p.deliver('a/3.csv', invoices('3,Per Ek,1.00')).run();
    p.write('ci/clone.json', '{"orig').write('ci/notes.txt', 'mine');
    await expect(run(ci.compiled())).rejects.toThrow('is a clone that is not finished');
    expect(await ci.clone()).toMatchObject({ replaced: true, deliveries: 3 });
    expect(await ci.rows(TOTAL)).toEqual(['13.50']);
    expect(p.read('ci/notes.txt')).toBe('mine');
    const both = await Promise.allSettled([ci.clone(), ci.clone()]);
    expect(both.flatMap((one) => one.reason?.message ?? [])).toEqual([expect.stringContaining('is in use by process')]);

    expect((await p.cli(2, 'clone', '--from', 'own', '--target', 'ci')).text).toMatch(
      /bluebill run all --target own$/m,
    );
    await own.run({ command: 'ingest' });
    await expect(own.clone()).rejects.toThrow('is no clone, and has deliveries of its own');
    await expect(ci.clone({ from: 'ci' })).rejects.toThrow('cannot be a clone of itself');
    await expect(ci.clone({ from: 'prod' })).rejects.toThrow('no target "prod"');
    fs.symlinkSync('data', p.path('alias'));
    for (const data_dir of ['data', 'data/ci', '.', 'alias'])
      await expect(addTarget(p, 'near', { data_dir }).clone()).rejects.toThrow('needs a folder apart');
    const spark = addTarget(p, 'spark', { type: 'spark', url: 'http://127.0.0.1:1/cliservice' });
    await expect(spark.clone()).rejects.toThrow('only a duckdb store can be cloned');
    await expect(ci.clone({ from: 'spark' })).rejects.toThrow('only a duckdb store can be cloned');
  });

  it('says which file a damaged origin lacks, and does not hide a flipped bit from it', async () => {
    const p = await twoFiles();
    const ci = addTarget(p);
    const [first, second] = p.files('data/standard').map((file) => p.path(`data/standard/${file}`));
    const bytes = fs.readFileSync(first);
    bytes[20] ^= 1;
    fs.writeFileSync(first, bytes);
    // A link changes the time by which a run knows the files that it wrote itself.
    const onEvent = ({ type }) => type === 'plan' && fs.linkSync(first, p.path('link'));
    const report = await p.runFailing({ command: 'models', select: ['silver'], fullRefresh: true, onEvent });
    expect(messages(report)).toContain('is damaged');
    fs.rmSync(second);
    await expect(ci.clone()).rejects.toThrow(/lacks 1 file, such as standard\/.*bluebill repair --target dev/);
  });

  it('is refused once its origin has erased someone, and keeps that erasure open until it is made again', async () => {
    const p = await twoFiles();
    const [ci, second] = [addTarget(p), addTarget(p, 'second')];
    await ci.clone();
    await second.clone({ from: 'ci' });
    // What a killed plan leaves.
    p.write('target/clones/99999999@here-abcdef/x.parquet', 'Ingrid Falk');
    fs.utimesSync(p.path('target/clones/99999999@here-abcdef'), 0, 0);
    await erase(p.compile(), { document: 'billing_invoice', key: ['1'] }, WHY);
    for (const { compiled } of [ci, second]) {
      await expect(run(compiled())).rejects.toThrow('dev has since erased (decision 1)');
      await expect(status(compiled())).rejects.toThrow('dev has since erased (decision 1)');
    }

    const report = await p.run();
    expect(messages(report)).toContain('1.csv is shared with another store');
    expect(report.open.map(({ message }) => message.replace(p.dir, ''))).toEqual([
      'the clone /ci still has the erased values. Delete that folder, or run: bluebill clone --from dev --target ci',
      'the clone /second still has the erased values. Delete that folder, or run: bluebill clone --from ci --target second',
    ]);
    expect((await status(p.compile())).health).not.toBe('healthy');
    await ci.clone();
    p.remove('second');
    expect((await p.run()).open).toEqual([]);
    expect(await copiesOf(p, ['Ingrid Falk'], ['data', 'ci', 'target'])).toEqual([]);
  });
});

describe('what a clone writes', () => {
  it("never reaches its origin's account, lake or files, but does reach its own", async () => {
    const shop = await Shop.open();
    shop
      .write(
        'models/gold/sheet.sql',
        `{{config materialized="external" location="{{var 'out' 'exports'}}/sheet.csv"}} from {{ref "total"}}`,
      )
      .write(
        'models/gold/hooked.sql',
        `{{config materialized="table" post_hook="copy {{self}} to '${shop.path('hooked.csv')}'"}} from {{ref "total"}}`,
      );
    await shop.firstDay().run();
    const same = addTarget(shop);
    const own = addTarget(shop, 'own', {
      vars: { out: 'mine' },
      connections: {
        lake: { type: 'folder', path: 'own-lake' },
        netsuite: { type: 'netsuite', simulate: true },
      },
    });
    await same.clone();
    await own.clone();
    const outside = () => [hashesOf(shop, 'data'), shop.read('exports/sheet.csv'), shop.read('hooked.csv')];
    const before = outside();
    shop.secondDay().netsuite.exchanges.length = 0;

    const report = await same.run();
    expect(statuses(report)).toMatchObject({ 'push.billing_customer': 'warn', 'push.paid': 'warn' });
    expect(messages(report)).toContain('not pushed: ci is a clone of dev, which writes to the same place');
    expect(await same.rows('select distinct status, code from ops.push_open')).toEqual(['unsent|CLONE']);
    expect((await run(same.compiled(), { command: 'push', push: { resend: true } })).ok).toBe(false);
    // The origin's account stays out of reach when its connection has since been pointed elsewhere.
    const profiles = shop.read('profiles.yml');
    shop.write('profiles.yml', profiles.replace(shop.netsuite.token.account, 'OTHER'));
    expect(statuses(await same.run())['push.billing_customer']).toBe('warn');
    shop.write('profiles.yml', profiles.replace('dev:\n', 'renamed:\n').replace('target: dev', 'target: ci'));
    expect(messages(await same.run())).toContain('cannot tell where that writes');
    shop.write('profiles.yml', profiles);

    await own.run();
    await withThrowawayClone(shop.compile(), {}, ({ compiled }) => runProject(compiled));
    expect(outside()).toEqual(before);
    expect(shop.netsuite.exchanges).toEqual([]);

    await shop.run();
    expect(shop.read('mine/sheet.csv')).toBe(shop.read('exports/sheet.csv'));
    expect(await readLake(shop.path('own-lake/paid'), '*')).toEqual(await readLake(shop.path('data/export/paid'), '*'));
    expect(await own.rows("select count(*) from ops.push_log where account = 'simulated'")).toEqual(['4']);
    expect(await own.rows(textOf())).toEqual(await shop.rows(textOf()));
  });
});
