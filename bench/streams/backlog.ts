import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { groupBy, sum } from '../../src/core/collections.js';
import type { NodeResult } from '../../src/nodes/results.js';
import { startKafka } from '../../tests/services/servers/kafka.js';
import { inTempDir, type Measure, measureBluebill, printTable } from '../support/measure.js';
import { countWithKafkaJs, countWithOwnClient } from './consumers.js';
import { CUSTOMERS, expectEqual, ledgerProject, queryValue } from './project.js';

const TOPIC = 'prod.billing.transactions';
const PARTITIONS = 24;
const START_MS = Date.UTC(2025, 2, 1);

/** Payments as Debezium's JSON converter writes them without schemas. Gives their total in cents. */
function writeEvents(file: string, events: number): number {
  const descriptor = fs.openSync(file, 'w');
  const amount = Buffer.alloc(3);
  let [total, text] = [0, ''];
  for (let n = 0; n < events; n++) {
    const [cents, lsn, ts_ms] = [100 + ((n * 7919) % 99_900), 24_000_000 + n * 200, START_MS + n * 100];
    amount.writeIntBE(cents, 0, 3);
    total += cents;
    const after = {
      transaction_id: randomUUID(),
      customer_id: 1 + (n % CUSTOMERS),
      subscription_id: null,
      transaction_type: 'PAYMENT',
      original_transaction_id: null,
      amount: amount.toString('base64'),
      tax_amount: null,
      currency: ['USD', 'EUR', 'GBP'][n % 3],
      metadata: null,
      created_at: ts_ms * 1000,
    };
    const place = {
      db: 'billing',
      sequence: `["${lsn - 100}","${lsn}"]`,
      schema: 'billing',
      table: 'transactions',
      txId: n,
      lsn,
    };
    const source = {
      version: '3.4.3.Final',
      connector: 'postgresql',
      name: 'prod',
      ts_ms,
      snapshot: 'false',
      ...place,
    };
    text += `${JSON.stringify({ before: null, after, source, transaction: null, op: 'c', ts_ms })}\n`;
    if (n % 10_000 > 0 && n < events - 1) continue;
    fs.writeFileSync(descriptor, text);
    text = '';
  }
  fs.closeSync(descriptor);
  return total;
}

/** Drains a topic to raw and to gold, beside consumers that only count. */
export async function backlog(events: number): Promise<void> {
  const kafka = await startKafka({ isMeasured: true });
  await inTempDir(async (parent) => {
    const file = path.join(parent, 'events.jsonl');
    const cents = writeEvents(file, events);
    const megabytes = fs.statSync(file).size / 2 ** 20;
    await kafka.ask({ do: 'create', topic: TOPIC, partitions: PARTITIONS });
    await kafka.ask({ do: 'load', topic: TOPIC, file, codec: 'lz4' });
    fs.rmSync(file);

    // The first pass warms the broker, and Java's compiler.
    const countWithJava = (): Promise<number> => kafka.ask<number>({ do: 'count', topic: TOPIC, messages: events });
    await countWithJava();
    const java = await countWithJava();
    const node = await countWithKafkaJs(kafka.brokers, TOPIC, events);
    const own = await countWithOwnClient(kafka.brokers, TOPIC, events);

    const dir = ledgerProject(parent, { type: 'kafka', brokers: kafka.brokers, topic_prefix: 'prod' });
    const toRaw = measureBluebill(dir, 'run', 'ingest');
    fs.rmSync(path.join(dir, 'data'), { recursive: true });
    const toGold = measureBluebill(dir, 'run', 'all');
    const total =
      'select sum(transaction_count) || chr(32) || (sum(current_balance) * 100)::bigint from gold.customer_balances';
    expectEqual('transactions and cents in gold', queryValue(dir, total), `${events} ${cents}`);

    const row = (name: string, { seconds, peakMb }: Pick<Measure, 'seconds'> & Partial<Measure>): string[] => [
      name,
      seconds.toFixed(1),
      Math.round(events / seconds).toLocaleString('en-US'),
      ...[node, java].map((bare) => `${Math.round((100 * bare) / seconds)}%`),
      peakMb ? `${peakMb.toFixed(0)} MB` : '',
    ];
    console.log(
      `${events.toLocaleString('en-US')} events, ${megabytes.toFixed(0)} MB, lz4, ${PARTITIONS} partitions\n`,
    );
    printTable(
      ['Consumer', 'Seconds', 'Events a second', 'Of KafkaJS', 'Of Java', 'Peak memory'],
      [
        row('KafkaJS, counting', { seconds: node }),
        row("Kafka's Java client, warm, counting", { seconds: java }),
        row("Bluebill's client, counting", { seconds: own }),
        row('`run ingest`, to raw on disk', toRaw),
        row('`run all`, to gold', toGold),
      ],
    );
    printStages(dir);
  }).finally(() => kafka.stop());
}

/** Nodes run side by side, so the layers add up to more than the run. */
function printStages(dir: string): void {
  const { results } = JSON.parse(fs.readFileSync(path.join(dir, 'target/run_results.json'), 'utf8')) as {
    results: NodeResult[];
  };
  const layers = groupBy(results, ({ name, resource_type }) =>
    /test/.test(resource_type) ? 'tests' : name.split('.')[0],
  );
  printTable(
    ['Layer of `run all`', 'Seconds of all its nodes', 'Slowest node', 'Seconds'],
    Array.from(layers, ([layer, nodes]) => {
      const slowest = nodes.reduce((a, b) => (a.execution_time >= b.execution_time ? a : b));
      // The feeds of raw are all timed over the same span.
      const seconds = layer === 'raw' ? slowest.execution_time : sum(nodes.map((node) => node.execution_time));
      return [layer ?? '', seconds.toFixed(1), slowest.name, slowest.execution_time.toFixed(1)];
    }),
  );
}
