import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { messageOf } from '../../src/core/diagnostics.js';
import { run } from '../../src/index.js';
import { checkDataDir } from '../../src/ops/debug/folder.js';
import { invoiceProject, invoices } from '../operations/support.js';
import { Shop, textOf } from '../store/shop.js';
import { messages, TestProject } from '../support/project.js';

// These mount file systems and change user, so they need root.

const NOBODY = 65534;
const SEEN = textOf(['silver.shop_order', 'silver.shop_order_line', 'gold.total']);
const current = 'select external_id, amount from silver.billing_invoice order by 1';

function mountDisk(p: TestProject, folder: string, megabytes: number) {
  fs.mkdirSync(p.path(folder), { recursive: true });
  execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${megabytes}m`, 'tmpfs', p.path(folder)]);
  onTestFinished(() => void execFileSync('umount', ['--lazy', p.path(folder)]));
}

const freeBytes = (folder: string) => fs.statfsSync(folder).bavail * fs.statfsSync(folder).bsize;

/** Gives the function that makes room again. */
function fill(p: TestProject, folder: string, leftBytes = 0) {
  fs.writeFileSync(p.path(`${folder}/ballast`), Buffer.alloc(Math.max(0, freeBytes(p.path(folder)) - leftBytes)));
  return () => p.remove(`${folder}/ballast`);
}

/** Undefined when the run succeeds. */
const failureOf = (compiled, options = {}) =>
  run(compiled, options).then((report) => (report.ok ? undefined : messages(report)), messageOf);

it('a disk that fills at any point of a run says so, readers go on, and the next run has all', async () => {
  const shop = await Shop.open();
  mountDisk(shop, 'data', 16);
  await shop.firstDay().run();
  const releases = [await shop.rows(SEEN)];
  const goBack = shop.secondDay().moment();
  const starts = [];
  await shop.run({ onEvent: (event) => event.type === 'start' && starts.push(event.name) });
  const undisturbed = await shop.result();
  releases.push(await shop.rows(SEEN));

  // Before the run, then as one of its nodes starts: early, among the models, and before the push.
  const among = [[undefined], starts.slice(0, 4), starts.slice(4, -2), starts.slice(-2)];
  const draws = fc.sample(fc.tuple(fc.nat(), fc.nat(12)), {
    seed: Number(process.env.SEED ?? 3),
    numRuns: Number(process.env.RUNS ?? among.length),
    unbiased: true,
  });
  for (const [index, [pick, pages]] of draws.entries()) {
    goBack();
    const names = among[index % among.length];
    const name = names[pick % names.length];
    const story = `${pages} pages left at ${name}`;
    let makeRoom = name ? undefined : fill(shop, 'data', pages * 4096);
    const failure = await failureOf(shop.compile(), {
      onEvent(event) {
        if (event.type === 'start' && event.name === name) makeRoom = fill(shop, 'data', pages * 4096);
      },
    });
    expect(failure, story).toContain('The disk is full. Nothing is lost');
    expect(releases, story).toContainEqual(await shop.rows(SEEN));
    if (!name) expect(checkDataDir(shop.path('data')).message).toContain('full disk');
    makeRoom();
    await shop.run();
    expect(await shop.result(), story).toEqual(undisturbed);
  }
}, 3_600_000);

it('a new store starts on a disk that was full, and a file that found no room keeps its place in the order', async () => {
  const p = invoiceProject();
  mountDisk(p, 'data', 16);
  let makeRoom = fill(p, 'data');
  expect(await failureOf(p.compile())).toContain('The disk is full');
  makeRoom();
  makeRoom = fill(p, 'data', 3e6);
  p.deliver('a/large.csv', invoices('1,1.00') + '\n'.repeat(4e6)).deliver('a/small.csv', invoices('1,2.00'));
  expect(await failureOf(p.compile())).toMatch(/large.csv: ENOSPC.*The disk is full/s);
  makeRoom();
  await p.run();
  expect(await p.rows(current)).toEqual(['1|2.00']);
});

it('a full lake/ of its own does not cost a held view its rows', async () => {
  const p = new TestProject()
    .write('seeds/s.csv', 'n\n1\n')
    .write('models/gold/v.sql', 'from {{ref "s"}}')
    .write('tests/data/small.sql', 'from {{ref "v"}} where n > 1');
  mountDisk(p, 'data/lake/gold', 1);
  await p.run();
  const makeRoom = fill(p, 'data/lake/gold');
  expect(await failureOf(p.write('seeds/s.csv', 'n\n2\n').compile())).toContain('The disk is full');
  expect([await p.rows('from gold.v'), p.files('data/lake/gold')]).toEqual([['1'], ['ballast']]);
  makeRoom();
  await p.runFailing();
  expect(await p.rows('from gold.v, reference.s')).toEqual(['1|2']);
});

it('a folder that this user may not write is named, and the next run has all', async () => {
  const p = invoiceProject();
  await p.deliver('a/0.csv', invoices('0,1.00')).run();
  const folders = ['data/state', 'data/raw', 'data/bronze', 'data/lake', 'target'];
  for (const [index, folder] of folders.entries()) {
    const compiled = p.deliver(`a/${index + 1}.csv`, invoices(`${index + 1},1.00`, `0,${index}.00`)).compile();
    execFileSync('chown', ['-R', `${NOBODY}`, p.dir]);
    execFileSync('chown', ['-R', '0', p.path(folder)]);
    process.seteuid(NOBODY);
    const failure = await failureOf(compiled).finally(() => process.seteuid(0));
    expect(failure).toMatch(new RegExp(`${p.path(folder)}.*may not use that path`, 's'));
    expect((await p.rows(current)).length).toBeGreaterThan(0);
  }
  await p.run();
  expect(await p.rows(current)).toEqual(['0|4.00', '1|1.00', '2|1.00', '3|1.00', '4|1.00', '5|1.00']);

  execFileSync('mount', ['--bind', '-o', 'ro', p.path('data/standard'), p.path('data/standard')]);
  onTestFinished(() => void execFileSync('umount', ['--lazy', p.path('data/standard')]));
  expect(checkDataDir(p.path('data')).message).toContain('standard is not writable');
  expect(await failureOf(p.deliver('a/6.csv', invoices('6,1.00')).compile())).toMatch(/EROFS.*may not use that path/s);
});
