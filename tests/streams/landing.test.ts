import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { contentOf } from '../../src/feeds/ingest/in-place.js';
import { hashInWorker } from '../../src/feeds/streams/hash.js';
import { Spool } from '../../src/feeds/streams/spool.js';
import { correct, retract, status } from '../../src/index.js';
import { checkAlerts } from '../../src/ops/health/check-alerts.js';
import { maintain } from '../../src/ops/maintain/maintain.js';
import { openStore } from '../../src/store/open.js';
import { invoices, travel } from '../operations/support.js';
import { readLake } from '../outputs/support.js';
import { invoice, messages, money, TestProject } from '../support/project.js';
import { eventually, onLog, StreamProject } from './support.js';

it('a spool hands over exactly what was marked, in order', () => {
  const { dir } = new TestProject();
  const size = fc.oneof(fc.nat(50), fc.constantFrom(100_000, 262_143, 262_144, 300_000));
  const step = fc.oneof(size, fc.constantFrom('mark', 'mark', 'rollBack', 'cut'));
  const property = fc.property(fc.array(step, { maxLength: 25, size: 'max' }), (steps) => {
    const spool = new Spool(`${dir}/spool`);
    let [marked, open] = [[], []];
    for (const [index, action] of [...steps, 'cut'].entries()) {
      if (typeof action === 'number') {
        const line = 'é'.repeat(index % 2).padEnd(action, String(index % 10));
        spool.write(index % 3 ? Buffer.from(`${line}?`) : `${line}?`);
        spool.unwrite();
        spool.writeAscii('!');
        spool.endEvent(() => index);
        open.push({ line, index });
      } else if (action === 'cut') {
        const { file, events = 0, eventTimes = [] } = spool.cut() ?? {};
        const expected = marked.map(({ line }) => `${line}!\n`).join('');
        expect([events, (file ? fs.readFileSync(file, 'utf8') : '') === expected]).toEqual([marked.length, true]);
        expect(eventTimes).toEqual(marked.map((event) => event.index));
        marked = [];
      } else {
        spool[action]();
        [marked, open] = [action === 'mark' ? [...marked, ...open] : marked, []];
      }
    }
    spool.close();
  });
  fc.assert(property, { seed: Number(process.env.SEED ?? 8), numRuns: 100 });
});

it('hashes a large batch on another thread to the same digest', async () => {
  const file = new TestProject().write('large', Buffer.alloc(33 * 2 ** 20 + 5, 'seven b')).path('large');
  expect(await hashInWorker(file)).toEqual(await contentOf(file));
});

function plainProject(brokers = '127.0.0.1:1', settings = {}) {
  const project = new StreamProject({ type: 'kafka', brokers, ...settings });
  return project.stream('e', { document: { format: 'jsonl' }, stream: { topic: 'e' } }, { cdc: { mode: 'append' } });
}

const IDS = 'select count(*), count(distinct id), max(id::int) from bronze.s_e';

it('drains a backlog in bounded batches, through a fault, and measures it', async () => {
  const project = plainProject();
  const { log, compiled, run } = onLog(project, { staysOpen: false, mostWaitingBytes: 9000 });
  Object.assign(log, { length: 1000, breaksAt: 500 });
  await run();
  expect(await project.rows(IDS)).toEqual(['1000|1000|999']);
  expect(await project.rows('select count(*), sum(events), max(bytes) < 9100 from ops.stream_batches')).toEqual([
    '3|1000|true',
  ]);
  const metrics =
    'connector_state, events_total, events_per_second > 0, lag_events, latency_p95_seconds >= 60, validation_failure_rate';
  expect(await project.rows(`select ${metrics} from ops.stream_metrics`)).toEqual(['idle|1000|true|0|true|0.1']);

  travel(91 * 24);
  await maintain(compiled);
  expect(await project.rows('from ops.stream_batches')).toEqual([]);
  const archive = project.path('data/archive/stream_batches/*.parquet');
  expect(await project.rows(`select sum(events), count(published_at) from '${archive}'`)).toEqual(['1000|3']);
});

it('does not try again after a fault that ends the run', async () => {
  const { log, run } = onLog(plainProject(), { staysOpen: false });
  log.isRefused = true;
  expect(messages(await run())).toContain('it may not be read');
  expect(log.tries).toBe(1);
});

it('pauses while a batch waits, alerts on the lag, and yields to what another process landed', async () => {
  const project = plainProject();
  const { log, compiled, run } = onLog(project, { staysOpen: true, mostWaitingBytes: 2000 });
  await run();
  log.length = 20_000;
  await eventually(() => log.read).toBe(95);
  expect(log.stored()).toBeUndefined();
  await run();
  expect(log.stored()).toBe(95);
  expect(
    (await checkAlerts(compiled)).changes.map(({ alert }) => `${alert.rule} ${alert.severity} ${alert.message}`),
  ).toContain('stream_lag critical 19,905 events and 0s behind its source, which is over 10,000 events');

  const other = onLog(project, { staysOpen: false });
  other.log.length = 300;
  await other.run('ingest');
  log.length = 310;
  await run();
  await eventually(() => log.read).toBe(310);
  await run();
  expect(await project.rows(IDS)).toEqual(['310|310|309']);
  const open = async () => (await status(compiled)).alerts.map(({ rule, message }) => `${rule}: ${message}`).join();
  expect(await open()).not.toContain('stream_lag');
  travel(1);
  expect(await open()).toMatch(/connector_down: s_e stopped: nothing has read it since .* is bluebill watch running/);
});

it.each([
  ['is silent', () => undefined, 'sent nothing for 0.2s'],
  [
    'is no broker',
    (socket) => socket.write('HTTP/1.1 400 Bad Request\r\n\r\n'),
    'does not answer as a Kafka broker does',
  ],
])('fails a run when the server %s, and escalates after 15 minutes', async (_, answer, said) => {
  const server = net
    .createServer((socket) => answer(socket.on('error', () => undefined).resume()))
    .listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const project = plainProject(`127.0.0.1:${server.address().port}`, { timeout: '200ms', retries: 1 });
  expect(messages(await project.runFailing())).toContain(said);
  travel(0.26);
  const { changes } = await checkAlerts(project.compile());
  expect(changes.map(({ event, alert }) => `${event} ${alert.rule} ${alert.subject}`)).toEqual([
    'escalated connector_down changes',
  ]);
});

it('alerts on the latest check of each reconciliation and day', async () => {
  const project = new TestProject().write('models/gold/one.sql', 'select 1 as one');
  const compiled = project.compile();
  const record = async (...checks: string[]) => {
    const {
      project: { target, dir },
      functionsSql,
    } = compiled;
    const store = await openStore({ target, projectDir: dir, functionsSql, command: 'test' });
    await store.stateDb.run(
      `insert into ledger.reconciliations (name, "date", status, message, checked_at) values ${checks}`,
    );
    await store.close(true);
    return (await project.run()).alerts.map(({ event, alert }) => `${event} ${alert.subject} ${alert.message}`);
  };
  const check = (day: number, result: string, hour: number) =>
    `('revenue', '2025-03-0${day}', '${result}', 'off by 2%', '2025-03-09 0${hour}:00')`;
  expect(await record(check(1, 'mismatch', 1), check(1, 'match', 2), check(2, 'mismatch', 1))).toEqual([
    'firing revenue/2025-03-02 off by 2%',
  ]);
  expect(await record(check(2, 'match', 3))).toEqual(['cleared revenue/2025-03-02 off by 2%']);
});

it.each([
  [{ type: 'kafka', brokers: 'kafka1' }, {}, 'expected a host and port'],
  [{ type: 'kafka', brokers: 'k:1' }, { format: 'csv' }, 'set format to debezium'],
  [{ type: 'kafka', brokers: 'k:1' }, { format: 'jsonl' }, 'stream: { topic: invoices }'],
  [
    { type: 'postgres', host: 'h', database: 'd', username: 'u' },
    { format: 'debezium' },
    'name the table to replicate',
  ],
  [{ type: 'postgres', host: 'h', database: 'd', username: 'u', slot: 'A-b' }, {}, 'lower-case letters'],
])('refuses settings that cannot work: %j with %j', (connection, document, said) => {
  expect(() => new StreamProject(connection).stream('e', { document }).compile()).toThrow(said);
});

it('a watch pushes an output that it put off once that is due, without asking the sources', async () => {
  const project = new StreamProject({ type: 'folder', path: 'lake', retry_delay: undefined });
  const output = {
    name: 'paid',
    model: 'silver.billing_invoice',
    connection_ref: 'changes',
    path: 'paid',
    every: '1h',
  };
  project.feed('a', invoice([money()])).write('models/outputs.yml', { outputs: [output] });
  const { events, started } = project.deliver('a/1.csv', invoices('1,1.00')).watch();
  const namesOf = (cause: string) =>
    events.find(({ trigger }) => trigger === cause)?.report.results.map(({ name }) => name);
  await started;
  project.deliver('a/2.csv', invoices('2,1.00'));
  await eventually(() => namesOf('arrival')).toBeDefined();
  expect(await readLake(project.path('lake/paid'), 'external_id')).toEqual(['1']);
  travel(2);
  await eventually(() => namesOf('push')).toBeDefined();
  expect(namesOf('push').filter((name) => name.startsWith('raw.'))).toEqual([]);
  expect(await readLake(project.path('lake/paid'), 'external_id')).toEqual(['1', '2']);
});

it("takes a stream's batch back and corrects another, and reads on from where it was", async () => {
  const project = plainProject();
  const { log, compiled, run } = onLog(project, { staysOpen: false });
  for (const length of [10, 20]) {
    log.length = length;
    await run();
  }
  await retract(compiled, { file: 2 }, { reason: 'a replay' });
  await correct(compiled, { file: 1, row: 10, set: { amount: '5' } }, { reason: 'a typo' });
  log.length = 22;
  expect((await run()).open).toEqual([]);
  expect(await project.rows('select count(*), sum(amount), max(id) from silver.s_e')).toEqual(['12|16.00|21']);
});
