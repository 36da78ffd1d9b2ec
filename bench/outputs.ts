// What a push of a few changed rows costs, against the first push of the whole table and a bare COPY of it.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { compile, load, run } from '../src/index.js';
import { Database } from '../src/store/duckdb/session.js';
import { startPostgres } from '../tests/services/servers/postgres.js';
import { inTempDir, median, printTable, wholeNumber, writeFiles } from './support/measure.js';

const { values } = parseArgs({
  options: { rows: { type: 'string', default: '2000000' }, changes: { type: 'string', default: '2000' } },
});
const [rows, changes] = [wholeNumber('rows', values.rows), wholeNumber('changes', values.changes)];
const BATCHES = 5;
const OUTPUTS = ['postgres', 'lake'];
const COLUMNS = {
  id: 'bigint',
  customer_id: 'bigint',
  amount: 'decimal(12,2)',
  currency: 'string',
  paid_at: 'timestamp',
};

const server = await startPostgres();
const database = await Database.open();
try {
  server.sql("create role writer login password 'writer pass'; grant create on database billing to writer");
  await inTempDir(measure);
} finally {
  database.close();
  await server.stop();
}

async function measure(dir: string): Promise<void> {
  const output = {
    model: 'silver.shop_payment',
    unique_key: 'id',
    columns: Object.keys(COLUMNS),
    partition_by: { field: 'paid_at' },
  };
  const connections = {
    inbox: { type: 'folder', path: 'inbox', stable_for: '0s' },
    lake: { type: 'folder', path: 'lake' },
    postgres: { ...server.connection, username: 'writer', password: 'writer pass' },
  };
  writeFiles(dir, {
    'profiles.yml': { bench: { outputs: { dev: { type: 'duckdb', connections } } } },
    'contracts/payments/source.yaml': { connection: { connection_ref: 'inbox' }, document: { file_pattern: '*.csv' } },
    'contracts/payments/contract.yaml': {
      domain: 'shop',
      document_type: 'payment',
      cdc: { key: ['id'] },
      mappings: Object.entries(COLUMNS).map(([name, type]) => ({
        source_column: name,
        target_column: name,
        target_type: type,
      })),
    },
    'models/outputs.yml': {
      outputs: [
        { ...output, name: 'postgres', connection_ref: 'postgres', table: 'bench.payments' },
        { ...output, name: 'lake', connection_ref: 'lake' },
      ],
    },
  });
  fs.mkdirSync(path.join(dir, 'inbox'));
  const compiled = compile(load({ projectDir: dir }));
  let files = 0;

  /** Gives the seconds of each output, pushed alone as under watch. */
  async function deliver(ids: string): Promise<number[]> {
    const file = path.join(dir, 'inbox', `${++files}.csv`);
    await database.use((session) =>
      session.run(`
        copy (
          select id, id % 50000 as customer_id, (id % 100000 + ${files}) * 0.01 as amount, 'USD' as currency,
            timestamp '2025-01-01' + to_microseconds(id * 5000001) as paid_at
          from ${ids} as ids (id)
        ) to '${file}'`),
    );
    await run(compiled, { exclude: OUTPUTS.map((name) => `push.${name}`) });
    const seconds: number[] = [];
    for (const name of OUTPUTS) {
      const [result] = (await run(compiled, { command: 'push', select: [`push.${name}`], patient: true })).results;
      if (result?.status !== 'success' || result.warnings) throw new Error(JSON.stringify(result));
      seconds.push(result.execution_time);
    }
    return seconds;
  }

  async function batches(ids: (batch: number) => string): Promise<number[]> {
    const all: number[][] = [];
    for (let batch = 0; batch < BATCHES; batch++) all.push(await deliver(ids(batch)));
    return OUTPUTS.map((_, index) => median(all.map((seconds) => seconds[index] ?? Number.NaN)));
  }

  const first = await deliver(`range(${rows})`);
  server.sql('create table bare (like bench.payments including all)');
  const began = performance.now();
  const address = `host=127.0.0.1 port=${server.port} dbname=billing user=writer sslmode=disable`;
  server.sql('grant insert on bare to writer');
  execFileSync(server.client, ['-Xq', address, '-c', `\\copy bare from '${dir}/inbox/1.csv' csv header`], {
    env: { ...server.clientEnv, PGPASSWORD: 'writer pass' },
  });
  const bare = (performance.now() - began) / 1000;
  const cases: [string, number[]][] = [
    [`First push of ${rows.toLocaleString('en-US')} rows`, first],
    [
      `${changes} new rows`,
      await batches((batch) => `range(${rows + batch * changes}, ${rows + (batch + 1) * changes})`),
    ],
    [
      `${changes} neighbouring rows updated`,
      await batches((batch) => `range(${batch * changes}, ${(batch + 1) * changes})`),
    ],
    [
      `${changes} rows updated all over`,
      await batches((batch) => `range(${batch}, ${rows}, ${Math.ceil(rows / changes)})`),
    ],
  ];
  const cell = (seconds: number, index: number): string =>
    `${seconds.toFixed(2)} s (${((100 * seconds) / (first[index] ?? 1)).toFixed(1)}%)`;
  printTable(
    ['Push', 'PostgreSQL', 'Lake in a folder, by day'],
    cases.map(([title, seconds]) => [title, ...seconds.map(cell)]),
  );
  console.log(
    `A bare COPY into one table with the same key took ${bare.toFixed(2)} s; the first push took ${((first[0] ?? 0) / bare).toFixed(1)} times that.`,
  );
}
