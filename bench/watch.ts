// Feeds a `watch` one small file after another, and prints its memory and the store's size as the runs add up.
// `--maintain ""` leaves the small files unmerged.
import { execFileSync, spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { parseArgs } from 'node:util';
import { filesBelow } from '../src/core/durable.js';
import { packageDir } from '../src/project/files.js';

const ROWS_PER_FILE = 100;
const BLOCKS = 10;

const { values } = parseArgs({
  options: { runs: { type: 'string', default: '400' }, maintain: { type: 'string', default: '* * * * *' } },
});
const runs = Number(values.runs);
if (!Number.isInteger(runs / BLOCKS) || runs <= 0) throw new Error(`--runs takes a multiple of ${BLOCKS}`);

const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'bluebill-watch-'));
const FILES: Readonly<Record<string, string>> = {
  'profiles.yml': 'p: { outputs: { dev: { type: duckdb, connections: { inbox: { type: folder, path: inbox } } } } }',
  'operations.yml': JSON.stringify({
    watch: { poll_every: '20ms', stable_for: '40ms' },
    maintain: { schedule: values.maintain || [] },
  }),
  'contracts/a/source.yaml': 'connection: { connection_ref: inbox }',
  'contracts/a/contract.yaml': `document_type: invoice
mappings:
  - { source_column: id, target_column: external_id, target_type: string }
  - { source_column: amount, target_column: amount, target_type: "decimal(18,2)" }`,
  'models/gold/total.sql':
    '{{config materialized="table"}} select sum(amount) as total from {{ref "silver.billing_invoice"}}',
  'inbox/.keep': '',
};
for (const [name, text] of Object.entries(FILES)) {
  fs.mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
  fs.writeFileSync(path.join(dir, name), text);
}

/** Half of each file changes the rows of the one before. */
function deliver(run: number): void {
  const rows = Array.from({ length: ROWS_PER_FILE }, (_, row) => `${(run * ROWS_PER_FILE) / 2 + row},${run}.25\n`);
  fs.writeFileSync(path.join(dir, 'inbox', `${run}.csv`), `id,amount\n${rows.join('')}`);
}

function median(numbers: readonly number[]): number {
  return [...numbers].sort((a, b) => a - b)[Math.floor(numbers.length / 2)] ?? 0;
}

function storeMb(): number {
  return filesBelow(dir, 'data').reduce((mb, file) => mb + fs.statSync(path.join(dir, file)).size / 2 ** 20, 0);
}

const cli = path.join(packageDir, 'dist/cli/main.js');
const child = spawn(process.execPath, [cli, 'watch', '--json'], { cwd: dir, stdio: ['ignore', 'pipe', 'inherit'] });
const residentMb = (): number => Number(execFileSync('ps', ['-o', 'rss=', '-p', String(child.pid)])) / 1024;

console.log('| Runs | Resident memory, median | Highest | Run time, median | Store |\n|---|---|---|---|---|');
let block: { mb: number; seconds: number }[] = [];
let done = 0;
try {
  for await (const line of createInterface({ input: child.stdout })) {
    const event = JSON.parse(line);
    if (['watching', 'maintained', 'stopped'].includes(event.type)) continue;
    if (event.type !== 'run' || !event.report.ok) throw new Error(line);
    block.push({ mb: residentMb(), seconds: event.report.elapsed_time });
    if (++done % (runs / BLOCKS) === 0) {
      const memory = block.map(({ mb }) => mb);
      const seconds = median(block.map((run) => run.seconds)).toFixed(2);
      const megabytes = [median(memory), Math.max(...memory), storeMb()].map((mb) => `${mb.toFixed(0)} MB`);
      console.log(`| ${done} | ${megabytes[0]} | ${megabytes[1]} | ${seconds} s | ${megabytes[2]} |`);
      block = [];
    }
    if (done < runs) deliver(done);
    else child.kill('SIGTERM');
  }
} finally {
  child.kill('SIGKILL');
  fs.rmSync(dir, { recursive: true, force: true });
}
