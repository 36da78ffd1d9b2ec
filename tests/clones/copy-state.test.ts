import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { copyStateFile } from '../../src/store/duckdb/copy-state.js';
import { stateFile } from '../../src/store/duckdb/lock.js';
import { Database } from '../../src/store/duckdb/session.js';
import { checkout, TestProject } from '../support/project.js';

// Each line on its input is a statement. It answers by creating a file, which a blocked test can wait for.
const WRITER = `
  import fs from 'node:fs';
  import readline from 'node:readline';
  import { DuckDBInstance } from '@duckdb/node-api';
  const [file, done] = process.argv.slice(1);
  const connection = await (await DuckDBInstance.create(file, { threads: '1' })).connect();
  console.log('open');
  for await (const sql of readline.createInterface(process.stdin)) {
    await connection.run(sql);
    fs.writeFileSync(done, '');
  }`;

it.each([
  ['commits', 'insert into log values (3)', '1,2'],
  ['ends a checkpoint', 'insert into log values (3); checkpoint', '1,2,3'],
  ['ends a checkpoint, and commits again', 'checkpoint; insert into log values (3)', '1,2,3'],
])('a copy of the state database has each commit once when its writer %s meanwhile', async (_, meanwhile, expected) => {
  const p = new TestProject().write('from/state/.keep', '').write('to/state/.keep', '');
  const [from, to, done] = ['from', 'to', 'done'].map((name) => p.path(name));
  const writer = spawn(process.execPath, ['--input-type=module', '-e', WRITER, stateFile(from), done], {
    cwd: checkout,
  });
  onTestFinished(() => void writer.kill('SIGKILL'));
  await once(writer.stdout, 'data');
  function write(sql) {
    writer.stdin.write(`${sql}\n`);
    for (const end = Date.now() + 60_000; !fs.existsSync(done) && Date.now() < end; );
    fs.rmSync(done);
  }
  write('create table log as select 1 as n; checkpoint; insert into log values (2)');

  const copyFile = fs.copyFileSync;
  const copying = vi.spyOn(fs, 'copyFileSync').mockImplementationOnce((...args) => {
    write(meanwhile);
    copyFile(...args);
  });
  onTestFinished(() => copying.mockRestore());
  await copyStateFile(from, to);
  const copy = await Database.open(stateFile(to));
  onTestFinished(() => copy.close());
  const { rows } = await copy.use((session) => session.text("select string_agg(n, ',' order by n) from log"));
  expect(rows).toEqual([[expected]]);
});
