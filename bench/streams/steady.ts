import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { groupBy, sum } from '../../src/core/collections.js';
import type { WatchEvent } from '../../src/ops/watch/events.js';
import { READER } from '../../tests/services/servers/database.js';
import { startPostgres } from '../../tests/services/servers/postgres.js';
import { inTempDir, median, printTable, ROOT } from '../support/measure.js';
import { CLI, CUSTOMERS, expectEqual, ledgerProject, queryValue } from './project.js';

const EVENTS_PER_COMMIT = 20;
const PARTS = 10;
const CATCH_UP_MS = 300_000;

// Commit $1 has 17 payments, a refund of one, and corrections to two payments of earlier commits.
const COMMIT = `
  with added as (
    insert into billing.transactions
      (transaction_id, customer_id, transaction_type, original_transaction_id, amount, currency, created_at)
    select md5($1 || '/' || n)::uuid, 1 + ($1::int * 17 + n % 17) % ${CUSTOMERS},
      (case when n = 17 then 'REFUND' else 'PAYMENT' end)::billing.transaction_type,
      case when n = 17 then md5($1 || '/0')::uuid end, case when n = 17 then -1 else 5 + n * 1.01 end, 'USD', now()
    from generate_series(0, 17) as n
  )
  update billing.transactions set amount = amount + 0.01
  where transaction_id in (md5(greatest(0, $1::int - 1) || '/1')::uuid, md5(greatest(0, $1::int - 100) || '/2')::uuid)`;

interface Batch {
  readonly at: number;
  readonly seconds: number;
  readonly mb: number;
  /** Seconds from commit to publication, for each commit in it. */
  readonly latencies: readonly number[];
}

/** Commits at a steady rate under a watch. Latency is taken outside: from a commit's return to the watch's log line. */
export async function steady(rate: number, seconds: number, batchEvery: string): Promise<void> {
  const postgres = await startPostgres(['wal_level=logical']);
  await inTempDir(async (parent) => {
    postgres.sql(`${fs.readFileSync(path.join(ROOT, 'tests/ledger/source.sql'), 'utf8')};
      alter role reader replication; grant usage on schema billing to reader;
      create role app superuser login password '${READER.password}';
      create publication bluebill for tables in schema billing;
      insert into billing.customers select n, 'Customer', 'basic', '2025-01-01' from generate_series(1, ${CUSTOMERS}) as n`);
    const app = new pg.Client({ ...postgres.connection, user: 'app' });
    await app.connect();
    const commit = (n: number): Promise<unknown> => app.query({ name: 'commit', text: COMMIT, values: [String(n)] });
    await commit(0);
    const dir = ledgerProject(parent, postgres.connection, { batch_every: batchEvery });
    execFileSync(process.execPath, [CLI, 'run', 'all'], { cwd: dir });

    const child = spawn(process.execPath, [CLI, 'watch', '--json'], { cwd: dir, stdio: ['ignore', 'pipe', 'inherit'] });
    const log = createInterface({ input: child.stdout });
    const waiting: number[] = [];
    const batches: Batch[] = [];
    let [isStarted, fault] = [false, ''];
    log.on('line', (line) => {
      const at = performance.now();
      const event: WatchEvent = JSON.parse(line);
      if (event.type === 'error' || event.type === 'lost' || (event.type === 'run' && !event.report.ok)) fault ||= line;
      if (event.type !== 'run') return;
      isStarted = true;
      const landed = event.report.results.find(({ name }) => name === 'raw.ledger_transaction')?.message ?? '';
      const commits = waiting.splice(0, Number(landed.replace(/\D/g, '')) / EVENTS_PER_COMMIT);
      const mb = Number(execFileSync('ps', ['-o', 'rss=', '-p', String(child.pid)])) / 1024;
      batches.push({
        at,
        seconds: event.report.elapsed_time,
        mb,
        latencies: commits.map((time) => (at - time) / 1000),
      });
    });
    const until = async (isDone: () => boolean): Promise<void> => {
      for (const deadline = performance.now() + CATCH_UP_MS; !isDone(); await sleep(50))
        if (fault || performance.now() > deadline) throw new Error(fault || 'the watch did not catch up');
    };
    try {
      await until(() => isStarted);
      const began = performance.now();
      const commits = (rate * seconds) / EVENTS_PER_COMMIT;
      for (let n = 1; n <= commits && !fault; n++) {
        const early = began + (n * seconds * 1000) / commits - performance.now();
        if (early > 0) await sleep(early);
        await commit(n);
        waiting.push(performance.now());
      }
      const achieved = (commits * EVENTS_PER_COMMIT * 1000) / (performance.now() - began);
      await until(() => waiting.length === 0);
      const total = postgres.sql('select sum(amount) from billing.transactions');
      expectEqual(
        'the sum of balances',
        queryValue(dir, 'select sum(current_balance) from gold.customer_balances'),
        total,
      );
      const recorded = queryValue(
        dir,
        "select latency_p95_seconds from ops.stream_metrics where feed = 'ledger_transaction'",
      );
      const stored = Number.parseInt(execFileSync('du', ['-sm', 'data'], { cwd: dir, encoding: 'utf8' }), 10);
      console.log(
        `${achieved.toFixed(0)} events a second for ${seconds} s, batch_every ${batchEvery}. The store is ${stored} MB.`,
      );
      console.log(`ops.stream_metrics gives a p95 of ${recorded} s for the last five minutes.\n`);
      printBatches(batches.slice(1), (at) => Math.min(PARTS, Math.ceil(((at - began) / (seconds * 1000)) * PARTS)));
    } finally {
      child.kill('SIGKILL');
      await Promise.all([once(log, 'close'), app.end()]);
    }
  }).finally(() => postgres.stop());
}

function printBatches(batches: readonly Batch[], partOf: (at: number) => number): void {
  const row = (name: string, own: readonly Batch[]): string[] => {
    const latencies = own.flatMap((batch) => batch.latencies).sort((a, b) => a - b);
    const times = [0.5, 0.95, 1].map((share) => latencies[Math.ceil(latencies.length * share) - 1] ?? Number.NaN);
    const run = sum(own.map(({ seconds }) => seconds)) / own.length;
    const memory = `${median(own.map(({ mb }) => mb)).toFixed(0)} MB`;
    return [name, String(own.length), ...[run, ...times].map((time) => `${time.toFixed(2)} s`), memory];
  };
  printTable(
    ['Tenth', 'Batches', 'Run, mean', 'Latency, median', 'p95', 'Highest', 'Resident memory, median'],
    [
      ...Array.from(
        groupBy(batches, ({ at }) => partOf(at)),
        ([part, own]) => row(String(part), own),
      ),
      row('All', batches),
    ],
  );
}
