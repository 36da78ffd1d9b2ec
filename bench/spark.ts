// Bluebill on Spark, beside hand-written Spark SQL on the same cluster: a full load, then one increment.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { sum } from '../src/core/collections.js';
import { Problems } from '../src/core/diagnostics.js';
import { loadTarget } from '../src/runner/load.js';
import { Database } from '../src/store/duckdb/session.js';
import { Connection } from '../src/store/spark/connection.js';
import type { SparkEngine } from '../src/store/spark/index.js';
import { startSpark } from '../tests/services/servers/spark.js';
import { writeFullLoad, writeIncrement } from './pipeline/generate.js';
import { writeProject } from './pipeline/project.js';
import { floorStatements, type Layer } from './spark/floor.js';
import { inTempDir, measureBluebill, median, printTable, wholeNumber } from './support/measure.js';

const { values } = parseArgs({
  options: { rows: { type: 'string', default: '3000000' }, runs: { type: 'string', default: '3' } },
});
const rows = wholeNumber('rows', values.rows);
const LAYERS: readonly Layer[] = ['bronze', 'standard', 'silver'];
const LOADS = ['Full load', 'Increment'];
const PARTS = [...LAYERS, 'all layers', 'whole run'] as const;

/** In seconds. */
type Times = Record<(typeof PARTS)[number], number>;

function timesOf(layer: (name: Layer) => number, whole: number): Times {
  const [bronze, standard, silver] = LAYERS.map(layer) as [number, number, number];
  return { bronze, standard, silver, 'all layers': bronze + standard + silver, 'whole run': whole };
}

async function loadByHand(connection: Connection, dir: string, input: string, id: number): Promise<Times> {
  const since = (began: number): number => (performance.now() - began) / 1000;
  const start = performance.now();
  fs.cpSync(input, path.join(dir, `raw/${id}.csv`));
  const seconds = new Map<Layer, number>();
  for (const layer of LAYERS) {
    const began = performance.now();
    for (const sql of floorStatements(dir, id)[layer]) await connection.run(sql);
    seconds.set(layer, since(began));
  }
  return timesOf((layer) => seconds.get(layer) ?? 0, since(start));
}

/** A layer's time has all its checks in it. */
function loadGenerated(dir: string, input: string, id: number): Times {
  fs.linkSync(input, path.join(dir, `inbox/${id}.csv`));
  const { seconds } = measureBluebill(dir, 'run', 'all');
  const log = fs.readFileSync(path.join(dir, 'target/spark.log'), 'utf8');
  if (process.env.BENCH_VERBOSE) console.error(log.match(/^-- \d+ ms\n.*/gm)?.join('\n'));
  const { results } = JSON.parse(fs.readFileSync(path.join(dir, 'target/run_results.json'), 'utf8'));
  const ofLayer = (layer: Layer): number =>
    sum(
      results
        .filter(({ name }: { name: string }) => name.startsWith(`${layer}.`))
        .map((result: { execution_time: number }) => result.execution_time),
    );
  return timesOf(ofLayer, seconds);
}

function expectEqualSilver(connection: Connection, ours: string, theirs: string): Promise<void> {
  const digest = (dir: string): string => `(
    select struct(count(*), sum(amount), sum(cast(hash(external_id, entity_external_id, tran_date, status, quantity, rate, memo, updated_at) as bigint)))
    from delta.\`${dir}\`)`;
  return connection.run(`select assert_true(${digest(ours)} = ${digest(theirs)}, 'the two silver tables differ')`);
}

async function round(
  dir: string,
  url: string,
  inputs: readonly string[],
): Promise<Record<'hand' | 'generated', Times>[]> {
  const [projectDir, floorDir] = [path.join(dir, 'project'), path.join(dir, 'floor')];
  writeProject(projectDir, '2GB', undefined, { type: 'spark', url });
  const { cluster } = loadTarget(projectDir, {}, new Problems()).engine as SparkEngine;
  const connection = new Connection(cluster);
  try {
    const loads = [];
    for (const [index, input] of inputs.entries()) {
      loads.push({
        hand: await loadByHand(connection, floorDir, input, index + 1),
        generated: loadGenerated(projectDir, input, index + 1),
      });
      await expectEqualSilver(connection, `${projectDir}/data/delta/silver/billing_invoice`, `${floorDir}/silver`);
    }
    return loads;
  } finally {
    await connection.close();
  }
}

async function writeInputs(dir: string, count: number): Promise<string[]> {
  const [full, increment] = [path.join(dir, `full-${count}.csv`), path.join(dir, `increment-${count}.csv`)];
  const database = await Database.open();
  await database.use(async (session) => {
    await writeFullLoad(session, full, count);
    await writeIncrement(session, increment, { history: count, rows: Math.ceil(count / 100), spread: 'recent' });
  });
  database.close();
  return [full, increment];
}

const spark = await startSpark({ forLargeData: true });
try {
  await inTempDir(async (inputs) => {
    // Java is slow until it has compiled what it runs, so a smaller round comes first.
    const warmUp = await writeInputs(inputs, Math.ceil(rows / 5));
    await inTempDir((dir) => round(dir, spark.url, warmUp));
    const files = await writeInputs(inputs, rows);
    const rounds: Awaited<ReturnType<typeof round>>[] = [];
    while (rounds.length < wholeNumber('runs', values.runs))
      rounds.push(await inTempDir((dir) => round(dir, spark.url, files)));

    printTable(
      [`${rows.toLocaleString('en-US')} rows`, 'By hand, seconds', 'Bluebill, seconds', 'Ratio'],
      LOADS.flatMap((title, load) =>
        PARTS.map((part) => {
          const [hand = 0, generated = 0] = (['hand', 'generated'] as const).map((who) =>
            median(rounds.map((one) => one[load]?.[who][part] ?? 0)),
          );
          return [`${title}, ${part}`, hand.toFixed(1), generated.toFixed(1), (generated / hand).toFixed(2)];
        }),
      ),
    );
  });
} finally {
  await spark.stop();
}
