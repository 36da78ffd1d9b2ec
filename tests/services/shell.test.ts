import { spawn } from 'node:child_process';
import { once } from 'node:events';
import os from 'node:os';
import path from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { checkout, invoice, lines, money, TestProject } from '../support/project.js';

const DUCKDB = path.join(checkout, '.cache/services/duckdb-cli/duckdb_cli/duckdb');
const total = 'select sum(amount) from silver.billing_invoice';

/** The real DuckDB shell, started in another folder and left open. */
function openShell(file, ...flags) {
  const child = spawn(DUCKDB, ['-noheader', '-list', '-bail', ...flags, file], { cwd: os.tmpdir() });
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      output += chunk;
    });
  }
  return {
    async ask(sql) {
      output = '';
      child.stdin.write(`${sql};\n.print DONE\n`);
      await vi.waitFor(() => expect(output).toMatch(/DONE\n$/), { timeout: 30_000 });
      return output.replace(/\n?DONE\n$/, '');
    },
    close: () => once(child.stdin.end() && child, 'close'),
  };
}

async function loaded() {
  const p = new TestProject().feed('n', invoice([money()])).deliver('n/1.csv', lines('id,amount', '1,"1.234,50"'));
  await p.cli(0, 'run', 'all');
  return p;
}

it.each([[['-readonly']], [[]]])('a shell opened with %j keeps its snapshot, and blocks no run', async (flags) => {
  const p = await loaded();
  const shell = openShell(p.path('data/warehouse.duckdb'), ...flags);
  expect(await shell.ask(total)).toBe('1234.50');
  const { text } = await p.deliver('n/2.csv', lines('id,amount', '1,2.00')).cli(0, 'run', 'all', '--full-refresh');
  expect(text).not.toMatch(/warning/);
  expect(await shell.ask(total)).toBe('1234.50');
  expect(await openShell(p.path('data/warehouse.duckdb'), '-readonly').ask(total)).toBe('2.00');
});

it('compiled SQL can be pasted into the shell', async () => {
  const p = await loaded();
  const shell = openShell(p.path('data/warehouse.duckdb'), '-readonly');
  expect(await shell.ask(p.read('target/compiled/bronze/billing_north_n1_invoice.sql'))).toMatch(/^1\|1\.234,50\|/);
  expect(await shell.ask(p.read('target/compiled/standard/billing_north_n1_invoice.sql'))).toMatch(/^1\|1234\.50\|/);
  expect(await shell.ask(p.read('target/compiled/silver/billing_invoice.sql'))).toMatch(/^1\|1234\.50\|/);
});

it('a table made in a shell that was open across a swap is set aside by the next run', async () => {
  const p = await loaded();
  const shell = openShell(p.path('data/warehouse.duckdb'));
  await shell.ask(total);
  await p.cli(0, 'run', 'all');
  await shell.ask('create table mine as select 42');
  await shell.close();
  const { text } = await p.cli(0, 'run', 'all');
  expect(await openShell(/main.mine moved to (.*)/.exec(text)[1]).ask('from mine')).toBe('42');
  expect(await p.rows(total)).toEqual(['1234.50']);
});

it('a 1.5 shell reads views in the forms that DuckDB 2.0 stores differently, attached too', async () => {
  const p = await loaded();
  p.write(
    'models/gold/picked.sql',
    'select if(amount > 0, parse.text(external_id), null) as id from {{ref "silver.billing_invoice"}}',
  );
  p.write(
    'models/gold/back.sql',
    `select id, lag(id, 2, 'none') over () as back, id ~ '' as is_empty from {{ref "picked"}}`,
  );
  await p.cli(0, 'run', 'all');
  const shell = openShell(p.path('data/warehouse.duckdb'), '-readonly');
  expect(await shell.ask('select version()')).toMatch(/^v1\.5\./);
  expect(await shell.ask('from gold.back')).toBe('1|none|false');
  const attach = `attach '${p.path('data/warehouse.duckdb')}' as other (read_only)`;
  expect(await openShell(':memory:').ask(`${attach}; from other.gold.back`)).toBe('1|none|false');
});
