// Pushes invoices to the simulator, which runs in this process, and compares the time with the least that its latency,
// the batch size and the concurrency allow.
import { execFile, execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs, promisify } from 'node:util';
import { stringify } from 'yaml';
import { parseSimulation } from '../src/connectors/netsuite/settings.js';
import { type Simulator, startSimulator } from '../src/connectors/netsuite/simulator/server.js';

const ROOT = path.resolve(import.meta.dirname, '..');
const LEAST_SHARE = 0.9;
const MOST_HEAP_GROWTH = 1.5;
const AT_EXIT = `data:text/javascript,process.on('exit', () => { gc(); console.log('rss', process.resourceUsage().maxRSS); })`;
const PARENTS = 100;

const { values } = parseArgs({
  options: {
    invoices: { type: 'string', default: '100000' },
    lines: { type: 'string', default: '3' },
    latency: { type: 'string', default: '200' },
    concurrency: { type: 'string', default: '4' },
    'batch-size': { type: 'string', default: '100' },
    api: { type: 'string', default: 'soap' },
  },
});

function size(flag: keyof typeof values): number {
  if (/^[1-9]\d*$/.test(values[flag])) return Number(values[flag]);
  throw new Error(`--${flag} takes a whole number`);
}

interface Timed {
  readonly seconds: number;
  readonly heapMb: number;
  readonly processMb: number;
  readonly requests: number;
}

const batchSize = values.api === 'soap' ? size('batch-size') : 1;

function write(dir: string, name: string, content: string): void {
  fs.mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
  fs.writeFileSync(path.join(dir, name), content);
}

/** `columns` gives each CSV column's target and type. */
function writeFeed(
  dir: string,
  type: string,
  columns: Readonly<Record<string, string>>,
  rows: readonly string[],
): void {
  const mappings = Object.entries(columns).map(([source_column, target]) => {
    const [target_column, target_type = 'string'] = target.split(' ');
    return { source_column, target_column, target_type };
  });
  write(dir, `contracts/${type}/contract.yaml`, stringify({ document_type: type, entity_code: 'B1', mappings }));
  write(
    dir,
    `contracts/${type}/source.yaml`,
    stringify({ connection: { connection_ref: 'inbox' }, document: { path: type } }),
  );
  write(dir, `inbox/${type}/1.csv`, `${Object.keys(columns)}\n${rows.join('\n')}\n`);
}

function writeProject(dir: string, invoices: number, { url, token }: Simulator): void {
  const pace = { api: values.api, concurrency: size('concurrency'), batch_size: size('batch-size') };
  const connections = {
    inbox: { type: 'folder', path: 'inbox', stable_for: '0s' },
    netsuite: { type: 'netsuite', base_url: url, ...token, ...pace },
  };
  write(dir, 'profiles.yml', stringify({ bench: { outputs: { dev: { type: 'duckdb', connections } } } }));
  write(dir, 'contracts/billing_master.yaml', stringify({ push: { connection_ref: 'netsuite' } }));
  const parents = Array.from({ length: PARENTS }, (_, id) => `${id},Name ${id}`);
  writeFeed(dir, 'customer', { id: 'Customer.externalId', name: 'Customer.companyName' }, parents);
  writeFeed(dir, 'item', { id: 'ServiceSaleItem.externalId', name: 'ServiceSaleItem.itemId' }, parents);
  const line = 'Invoice.itemList.item[]';
  const columns = {
    id: 'Invoice.externalId',
    customer: 'Invoice.entity.externalId',
    date: 'Invoice.tranDate date',
    item: `${line}.item.externalId`,
    text: `${line}.description`,
    rate: `${line}.rate decimal(18,2)`,
    amount: `${line}.amount decimal(18,2)`,
  };
  const rows = Array.from({ length: invoices * size('lines') }, (_, row) => {
    const id = Math.floor(row / size('lines'));
    return `${id},${id % PARENTS},2025-01-15,${row % PARENTS},Service ${row},${row % 900}.25,${row % 900}.25`;
  });
  writeFeed(dir, 'invoice', columns, rows);
}

/** The whole process is timed. The heap is what is left after a full collection, which --trace-gc prints after "->". */
async function bluebill(dir: string, simulator: Simulator, ...args: string[]): Promise<Timed> {
  let requests = 0;
  simulator.onExchange = (): void => void requests++;
  const began = performance.now();
  const command = [
    '--trace-gc',
    '--expose-gc',
    '--import',
    AT_EXIT,
    path.join(ROOT, 'dist/cli/main.js'),
    ...args,
    '--project-dir',
    dir,
  ];
  const { stdout } = await promisify(execFile)(process.execPath, command, { maxBuffer: 2 ** 28 });
  const heaps = Array.from(stdout.matchAll(/Mark-Compact.*?-> ([\d.]+) \(/g), ([, used]) => Number(used));
  const processMb = Number(/^rss (\d+)/m.exec(stdout)?.[1]) / 1024;
  return {
    processMb,
    seconds: (performance.now() - began) / 1000,
    heapMb: heaps.reduce((a, b) => Math.max(a, b)),
    requests,
  };
}

async function measure(invoices: number): Promise<Record<'first' | 'next', Timed>> {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'bluebill-bench-'));
  const simulator = await startSimulator(parseSimulation({ concurrency_limit: size('concurrency') }));
  try {
    writeProject(dir, invoices, simulator);
    await bluebill(dir, simulator, 'run', 'ingest');
    await bluebill(dir, simulator, 'run', 'models');
    await bluebill(dir, simulator, 'run', 'push', '--exclude', 'silver.billing_invoice');
    simulator.settings.latency = size('latency');
    const first = await bluebill(dir, simulator, 'run', 'push');
    const arrived = simulator.account.records.length - 2 * PARENTS;
    if (arrived !== invoices) throw new Error(`${arrived} of ${invoices} invoices arrived`);
    return { first, next: await bluebill(dir, simulator, 'run', 'push') };
  } finally {
    await simulator.stop();
    fs.rmSync(dir, { recursive: true });
  }
}

execFileSync('npm', ['run', '--silent', 'build'], { cwd: ROOT, stdio: 'inherit' });
const invoices = size('invoices');
const fewer = Math.ceil(invoices / 4);
const small = await measure(fewer);
const { first, next } = await measure(invoices);
const least = (Math.ceil(invoices / batchSize / size('concurrency')) * size('latency')) / 1000;
const share = least / first.seconds;
const verdict = (met: boolean): string => (met ? 'met' : 'missed');
console.log(`| Measure | Result | Target |
|---|---|---|
| Push of ${invoices} invoices | ${first.seconds.toFixed(1)} s and ${first.requests} requests; ${(share * 100).toFixed(0)}% of the pace that ${least.toFixed(1)} s would be | ${verdict(share >= LEAST_SHARE)} |
| Peak live Node heap | ${first.heapMb.toFixed(0)} MB; ${small.first.heapMb.toFixed(0)} MB for ${fewer} invoices | ${verdict(first.heapMb <= small.first.heapMb * MOST_HEAP_GROWTH)} |
| Peak process memory, DuckDB included | ${first.processMb.toFixed(0)} MB; ${small.first.processMb.toFixed(0)} MB for ${fewer} invoices | |
| The next push | ${next.seconds.toFixed(1)} s and ${next.requests} requests | ${verdict(next.requests === 0)} |`);
