// Each page of `bluebill serve` beside the SQL that it runs. The target is twice the time of that SQL, plus 100 ms.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import type { Session } from '../src/core/session.js';
import { Database } from '../src/store/duckdb/session.js';
import { serve } from '../src/web/server.js';
import { writeFullLoad } from './pipeline/generate.js';
import { writeProject } from './pipeline/project.js';
import { inTempDir, measureBluebill, median, printTable, ROOT, wholeNumber, writeFiles } from './support/measure.js';

const { values } = parseArgs({
  options: { rows: { type: 'string', default: '5000000' }, runs: { type: 'string', default: '7' } },
});
const rows = wholeNumber('rows', values.rows);
const runs = wholeNumber('runs', values.runs);

const model = 'silver.billing_invoice';
const EXPOSURE = {
  name: 'books',
  charts: [{ name: 'daily', model, x: 'tran_date', y: 'amount', series: 'status', split_by: 'currency' }],
  endpoints: [{ name: 'invoices', model, unique_key: 'external_id', columns: 'entity_external_id, tran_date, amount' }],
};

/** What the browser asks for, all at once, to show each page. */
const PAGES: Readonly<Record<string, readonly string[]>> = {
  Health: ['/api/health', '/api/funnel', '/api/runs?limit=8', '/api/runs/1'],
  Rejects: ['/api/refusal-causes?limit=10', '/api/reject-causes?limit=10', '/api/rejects?limit=50'],
  Trace: [`/api/trace?id=INV-${String(Math.floor(rows / 20) * 10).padStart(10, '0')}`],
  'Trace of an unknown id': ['/api/trace?id=INV-00000000005x'],
  'Chart over silver': ['/api/charts/books/daily'],
  'Rows of silver': ['/api/models/invoices'],
  'Rows of one customer': ['/api/models/invoices?entity_external_id=C123'],
  Lineage: ['/api/catalogue/version', '/api/catalogue', '/api/results'],
  Metrics: ['/metrics'],
};

async function load(url: string, paths: readonly string[]): Promise<void> {
  await Promise.all(
    ['/api/site', ...paths].map(async (own) => {
      const response = await fetch(url + own);
      const body = await response.text();
      if (!response.ok) throw new Error(`${own} answered ${response.status}: ${body}`);
    }),
  );
}

async function milliseconds(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

/** The statements that each page runs, seen by a server in this process. */
async function statementsOf(projectDir: string): Promise<Map<string, string[]>> {
  let seen: string[] = [];
  const { session } = Database.prototype;
  Database.prototype.session = async function (options): Promise<Session> {
    const opened = await session.call(this, options);
    for (const method of ['rows', 'text'] as const) {
      const run: (sql: string) => Promise<unknown> = opened[method].bind(opened);
      Object.assign(opened, { [method]: (sql: string) => run(sql).finally(() => seen.push(sql)) });
    }
    return opened;
  };
  const { url, close } = await serve({ projectDir, host: '127.0.0.1', port: 0 });
  const statements = new Map<string, string[]>();
  for (const [page, paths] of Object.entries(PAGES)) {
    await load(url, paths);
    republish(projectDir);
    seen = [];
    await load(url, paths);
    statements.set(page, seen);
    seen = [];
  }
  await close();
  Database.prototype.session = session;
  return statements;
}

/** To a reader this is a new publication, so it must open the catalogue again. */
function republish(projectDir: string): void {
  fs.utimesSync(path.join(projectDir, 'data/warehouse.duckdb'), new Date(), new Date());
}

await inTempDir(async (dir) => {
  writeProject(dir, '1GB');
  writeFiles(dir, { 'models/gold/exposures.yml': { exposures: [EXPOSURE] } });
  const generator = await Database.open();
  await generator.use((session) => writeFullLoad(session, path.join(dir, 'inbox/invoices.csv'), rows));
  generator.close();
  measureBluebill(dir, 'run', 'all');

  const statements = await statementsOf(dir);
  const server = spawn(process.execPath, [path.join(ROOT, 'dist/cli/main.js'), 'serve', '--port', '0', '--json'], {
    cwd: dir,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const database = await Database.open(path.join(dir, 'data/warehouse.duckdb'), { access_mode: 'READ_ONLY' });
  try {
    const { url } = JSON.parse(String(await once(server.stdout, 'data')));
    const session = await database.session();
    const table: string[][] = [];
    for (const [page, paths] of Object.entries(PAGES)) {
      const times = { sql: [] as number[], same: [] as number[], fresh: [] as number[] };
      for (let run = 0; run < runs; run++) {
        times.sql.push(
          await milliseconds(async () => {
            for (const sql of statements.get(page) ?? []) await session.run(sql);
          }),
        );
        republish(dir);
        times.fresh.push(await milliseconds(() => load(url, paths)));
        times.same.push(await milliseconds(() => load(url, paths)));
      }
      const [sql, same, fresh] = [median(times.sql), median(times.same), median(times.fresh)];
      const target = 2 * sql + 100;
      table.push([
        page,
        ...[sql, same, fresh, target].map((ms) => ms.toFixed(0)),
        Math.max(same, fresh) <= target ? 'yes' : 'no',
      ]);
    }
    console.log(`${rows.toLocaleString('en-US')} rows, medians of ${runs}, in milliseconds\n`);
    printTable(['Page', 'Its SQL', 'Page', 'Page, first after a publication', 'Target', 'Met'], table);
  } finally {
    database.close();
    server.kill();
    await once(server, 'close');
  }
});
