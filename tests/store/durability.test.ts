import fs from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { maintain } from '../../src/ops/maintain/maintain.js';
import { Database } from '../../src/store/duckdb/session.js';
import { Shop } from './shop.js';

// A kill loses nothing that was written, but a power cut loses whatever was not synced. This follows what that is.
function watchDisk(dataDir: string, functionsSql: string) {
  const [syncedFiles, staleFolders] = [new Set<number>(), new Map<string, Set<string>>()];
  const [faults, named] = [[], new Set<string>()];
  const changed = (target: string) => {
    const folder = path.dirname(target);
    staleFolders.set(folder, (staleFolders.get(folder) ?? new Set()).add(target));
  };
  const expectSafe = (file: string, occasion: string) => {
    if (!syncedFiles.has(fs.statSync(file).ino)) faults.push(`${file} was not synced before ${occasion}`);
    for (let at = file; at !== dataDir; at = path.dirname(at))
      if (staleFolders.get(path.dirname(at))?.has(at)) faults.push(`the name ${at} was not synced before ${occasion}`);
    named.add(path.relative(dataDir, file).split('/')[0]);
  };
  const around = (holder: object, name: string, wrapper) => {
    const original = holder[name];
    vi.spyOn(holder as never, name).mockImplementation(function (...args) {
      return wrapper(() => original.apply(this, args), ...args);
    } as never);
  };
  onTestFinished(() => void vi.restoreAllMocks());

  around(fs.promises, 'open', async (call, target) => {
    const handle = await call();
    const sync = handle.sync.bind(handle);
    handle.sync = async () => {
      const [{ ino }, names] = [fs.fstatSync(handle.fd), [...(staleFolders.get(target) ?? [])]];
      await sync();
      syncedFiles.add(ino);
      for (const name of names) staleFolders.get(target).delete(name);
    };
    return handle;
  });
  around(fs, 'mkdirSync', (call, folder) => {
    for (let at = folder; !fs.existsSync(at); at = path.dirname(at)) changed(at);
    return call();
  });
  around(fs, 'rmSync', (call, target) => {
    if (/\/raw\/.*\.csv$/.test(target))
      expectSafe(target.replace(/\/(\d+)_[^/]*$/, '/_origin/$1.expired'), 'its delivery was deleted');
    // The next file may get this inode.
    const inner = fs.statSync(target, { throwIfNoEntry: false })?.isDirectory()
      ? fs.readdirSync(target, { recursive: true })
      : [];
    for (const name of ['', ...inner])
      syncedFiles.delete(fs.statSync(path.join(target, name), { throwIfNoEntry: false })?.ino);
    return call();
  });
  around(fs, 'writeFileSync', (call, file) => {
    changed(file);
    return call();
  });
  const unnamed = [];
  around(fs, 'renameSync', (call, from, to) => {
    // These count as soon as they have their name.
    if (/_origin\/|warehouse\.duckdb$|\/export\/.*(parquet|csv)$/.test(to) && !syncedFiles.has(fs.statSync(from).ino))
      faults.push(`${to} was not synced before it got its name`);
    if (to.includes('_origin/'))
      expectSafe(path.join(dataDir, JSON.parse(fs.readFileSync(from, 'utf8')).raw_path), 'its record');
    if (/_origin\/|\/archive\/|\/export\/.*(parquet|csv)$/.test(to)) unnamed.push(to);
    changed(to);
    return call();
  });
  around(Database.prototype, 'session', async (call) => {
    const session = await call();
    const run = session.run.bind(session);
    let previous = '';
    session.run = (sql: string) => {
      if (/insert into ledger\.(deliveries|parquet_files|changes|publications)|update ledger\.publications/.test(sql))
        for (const [file] of sql.matchAll(/(?<=['"])(raw|bronze|standard|lake|state)\/[^'"]+/g))
          expectSafe(path.join(dataDir, file), 'the state database named it');
      // The functions go into a scratch catalogue in the background, at any moment, and name no file.
      if (sql === 'commit' && previous !== functionsSql)
        for (const file of unnamed.splice(0)) expectSafe(file, 'the next commit');
      previous = sql;
      return run(sql);
    };
    return session;
  });
  return { faults, named };
}

it('every file, with the folders that lead to it, is on the disk before anything relies on it', async () => {
  const shop = await Shop.open();
  shop.write('operations.yml', { maintain: { keep_logs: '0s', keep_raw: '0s' } });
  shop.write(
    'models/gold/sheet.sql',
    '{{config materialized="external" location="data/export/total.csv"}} from {{ref "total"}}',
  );
  const { faults, named } = watchDisk(shop.path('data'), shop.compile().functionsSql);
  await shop.firstDay().run();
  await shop.secondDay().run();
  expect((await maintain(shop.compile())).compacted).not.toEqual([]);
  expect(faults).toEqual([]);
  expect([...named].sort()).toEqual(['archive', 'bronze', 'export', 'lake', 'raw', 'standard']);
});
