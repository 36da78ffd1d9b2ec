// What a clone and a plan cost on a large store: a clone against that of a small store, a plan against the build.
import path from 'node:path';
import { parseArgs } from 'node:util';
import { Database } from '../src/store/duckdb/session.js';
import { writeFullLoad } from './pipeline/generate.js';
import { writeProject } from './pipeline/project.js';
import {
  inTempDir,
  type Measure,
  measureBluebill,
  printTable,
  summarize,
  wholeNumber,
  writeFiles,
} from './support/measure.js';

const { values } = parseArgs({
  options: {
    rows: { type: 'string', default: '5000000' },
    runs: { type: 'string', default: '3' },
    memory: { type: 'string', default: '2GB' },
  },
});
const [rows, runs] = [wholeNumber('rows', values.rows), wholeNumber('runs', values.runs)];
const SMALL_ROWS = 1000;

const INVOICES = '{{ref "silver.billing_invoice"}}';
const KEY = 'unique_key="external_id"';
const table = (config: string, amount: string): string => `{{config materialized="table" ${config}}}
select external_id, entity_external_id, tran_date, status, currency, ${amount} as amount from ${INVOICES}`;

/** Each gives its SQL after a number of edits. */
const MODELS: Readonly<Record<string, (edits: number) => string>> = {
  'an aggregate': (edits) => `{{config materialized="table"}}
select date_trunc('month', tran_date) as month, currency, sum(amount) + ${edits} as amount from ${INVOICES} group by all`,
  'a table with a key, all rows changed': (edits) => table(KEY, `amount + ${edits}`),
  'a table with a key, no row changed': (edits) => table(KEY, `amount + 0 * ${edits}`),
  'a table without a key, all rows changed': (edits) => table('', `amount + ${edits}`),
  'a table without a key, no row changed': (edits) => table('', `amount + 0 * ${edits}`),
};

async function load(dir: string, count: number): Promise<void> {
  writeProject(dir, values.memory);
  const output = (data_dir: string): object => ({
    type: 'duckdb',
    data_dir,
    memory_limit: values.memory,
    connections: { inbox: { type: 'folder', path: 'inbox', stable_for: '0s' } },
  });
  const clones = Array.from({ length: runs }, (_, run) => [`ci${run}`, output(`ci${run}`)]);
  writeFiles(dir, { 'profiles.yml': { bench: { outputs: { prod: output('data'), ...Object.fromEntries(clones) } } } });
  const database = await Database.open();
  await database.use((session) => writeFullLoad(session, path.join(dir, 'inbox/history.csv'), count));
  database.close();
  measureBluebill(dir, 'run', 'all');
}

function cloneOf(dir: string): Measure {
  return summarize(
    Array.from({ length: runs }, (_, run) => measureBluebill(dir, 'clone', '--from', 'prod', '--target', `ci${run}`)),
  );
}

function line(task: string, own: Measure, against: string, other: Measure): string[] {
  const ratio = (own.seconds / other.seconds).toFixed(2);
  return [
    task,
    `${own.seconds.toFixed(2)} s`,
    `${own.peakMb.toFixed(0)} MB`,
    against,
    `${other.seconds.toFixed(2)} s`,
    ratio,
  ];
}

await inTempDir(async (dir) => {
  const [small, large] = [path.join(dir, 'small'), path.join(dir, 'large')];
  await load(small, SMALL_ROWS);
  await load(large, rows);
  const lines: string[][] = [];
  for (const [task, sql] of Object.entries(MODELS)) {
    const measures: Record<'plan' | 'build', Measure[]> = { plan: [], build: [] };
    for (let edits = 0; edits <= runs; edits++) {
      writeFiles(large, { 'models/gold/edited.sql': sql(edits) });
      if (edits > 0) measures.plan.push(measureBluebill(large, 'plan'));
      measures.build.push(measureBluebill(large, 'build', '--select', 'gold.edited'));
    }
    lines.push(line(`Plan: ${task}`, summarize(measures.plan), 'Its build', summarize(measures.build.slice(1))));
  }
  printTable(
    ['Task', 'Time', 'Peak memory', 'Against', 'Its time', 'Ratio'],
    [line('Clone', cloneOf(large), `A clone of ${SMALL_ROWS} rows`, cloneOf(small)), ...lines],
  );
});
