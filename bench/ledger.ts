// A backlog of change events in files, through the ledger project to gold.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { groupBy, sum } from '../src/core/collections.js';
import type { RunReport } from '../src/index.js';
import { Database } from '../src/store/duckdb/session.js';
import { expectedBalancesSql, writeCustomers, writeTransactions } from './ledger/generate.js';
import {
  inTempDir,
  type Measure,
  measureBluebill,
  median,
  printTable,
  summarize,
  wholeNumber,
} from './support/measure.js';

const { values } = parseArgs({
  options: { events: { type: 'string', default: '2000000' }, runs: { type: 'string', default: '3' } },
});
const events = wholeNumber('events', values.events);
const FILES = 4;
const STAGES: Readonly<Record<string, RegExp>> = {
  'Landing in raw': /^raw\./,
  Bronze: /^bronze\./,
  Standard: /^standard\./,
  Silver: /^silver\./,
  Gold: /^gold\./,
  Tests: /test\./,
};

async function round(dir: string, inputs: string): Promise<{ measure: Measure; stages: Map<string, number> }> {
  measureBluebill(dir, 'init', '.', '--template', 'ledger');
  fs.rmSync(path.join(dir, 'samples/ledger'), { recursive: true });
  fs.rmSync(path.join(dir, 'models/gold/ledger/outputs.yml'));
  for (const table of ['customers', 'subscriptions', 'transactions', 'invoices', 'payments', 'refunds']) {
    fs.mkdirSync(path.join(dir, 'samples/ledger', table), { recursive: true });
  }
  const deliver = (table: string): void => {
    for (const name of fs.readdirSync(inputs).filter((file) => file.startsWith(table))) {
      fs.linkSync(path.join(inputs, name), path.join(dir, 'samples/ledger', table, name));
    }
  };
  deliver('customers');
  deliver('subscriptions');
  measureBluebill(dir, 'run', 'all');
  deliver('transactions');
  const measure = measureBluebill(dir, 'run', 'all');

  const database = await Database.open(path.join(dir, 'data/warehouse.duckdb'), { access_mode: 'READ_ONLY' });
  const wrong = await database
    .use((session) =>
      session.count(`
        select count(*) from (${expectedBalancesSql(events)}) full join gold.customer_balances using (customer_id, currency)
        where expected is distinct from current_balance`),
    )
    .finally(() => database.close());
  if (wrong > 0) throw new Error(`${wrong} balances differ from the source's`);

  const { results }: RunReport = JSON.parse(fs.readFileSync(path.join(dir, 'target/run_results.json'), 'utf8'));
  const stages = Object.entries(STAGES).map(([stage, pattern]) => {
    const own = results.filter(({ name, status }) => pattern.test(name) && status !== 'no-op');
    return [stage, sum(own.map(({ execution_time }) => execution_time))] as const;
  });
  return { measure, stages: new Map(stages) };
}

await inTempDir(async (inputs) => {
  const database = await Database.open();
  await database.use(async (session) => {
    await writeCustomers(session, inputs);
    for (let index = 0; index < FILES; index++) {
      const [first, end] = [index, index + 1].map((at) => Math.floor((events * at) / FILES));
      await writeTransactions(session, path.join(inputs, `transactions-${index}.jsonl`), first ?? 0, end ?? 0);
    }
  });
  database.close();
  const megabytes = sum(fs.readdirSync(inputs).map((name) => fs.statSync(path.join(inputs, name)).size)) / 2 ** 20;
  const rounds = [];
  while (rounds.length < wholeNumber('runs', values.runs)) rounds.push(await inTempDir((dir) => round(dir, inputs)));

  const { seconds, peakMb } = summarize(rounds.map(({ measure }) => measure));
  const stages = groupBy(
    rounds.flatMap((one) => [...one.stages]),
    ([stage]) => stage,
  );
  printTable(
    [`${events.toLocaleString('en-US')} events, ${megabytes.toFixed(0)} MB`, 'Seconds', 'Events a second'],
    [
      [
        `Files to published gold, in ${peakMb.toFixed(0)} MB`,
        seconds.toFixed(1),
        Math.round(events / seconds).toLocaleString('en-US'),
      ],
      ...Array.from(stages, ([stage, times]) => [stage, median(times.map(([, time]) => time)).toFixed(1), '']),
    ],
  );
});
