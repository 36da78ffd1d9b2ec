// Each tool's project for the generated invoices: inbox/ in, Parquet out.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { pathLiteral } from '../../src/core/sql.js';
import { writeProject } from '../pipeline/project.js';
import { type Measure, writeFiles } from '../support/measure.js';
import { chosenDbts, type Dbt, writeDbtProfile } from './dbt.js';
import type { Output } from './inputs.js';
import { executable } from './install.js';
import type { Options } from './options.js';
import { atLeast, atMost, FASTER, type Target } from './report.js';
import { afterRawCopy, bluebill, timed } from './run.js';

export interface Loader {
  readonly name: string;
  /** A second run takes only what is new. */
  readonly isIncremental?: boolean;
  /** For the full load. */
  readonly target?: Target;
  setUp(dir: string): void;
  run(dir: string): Promise<Measure>;
  output(dir: string): Output;
}

/** Every peer on DuckDB gets what makes Bluebill's own writing faster. Its SQL has PARQUET_OPTIONS in their place. */
const PARQUET_OPTIONS: Readonly<Record<string, string>> = {
  format: 'parquet',
  dictionary_size_limit: '4096',
  parquet_version: 'v2',
};

function duckdbSettings(memory: string): Record<string, string> {
  return { memory_limit: memory, temp_directory: 'spill', enable_external_file_cache: 'false' };
}

/** Copies a file, or what a folder holds, from beside this file. */
function copyProject(name: string, dir: string): void {
  const source = path.join(import.meta.dirname, name);
  const root = fs.statSync(source).isFile() ? import.meta.dirname : source;
  const files = root === source ? fs.readdirSync(source, { recursive: true, encoding: 'utf8' }) : [name];
  const options = Object.entries(PARQUET_OPTIONS).map((option) => option.join(' '));
  for (const file of files.filter((each) => fs.statSync(path.join(root, each)).isFile())) {
    const text = fs.readFileSync(path.join(root, file), 'utf8');
    writeFiles(dir, { [file]: text.replaceAll('PARQUET_OPTIONS', options.join(', ')) });
  }
  for (const folder of ['inbox', 'lake']) fs.mkdirSync(path.join(dir, folder), { recursive: true });
}

function inLake(silver = 'silver.parquet', quarantine = 'quarantine.parquet'): (dir: string) => Output {
  const read = (dir: string, glob: string): string =>
    `read_parquet(${pathLiteral(path.join(dir, 'lake'))} || '/${glob}')`;
  return (dir) => ({ silver: read(dir, silver), quarantine: read(dir, quarantine) });
}

export function bluebillLoader(memory: string, entities?: readonly string[]): Loader {
  return {
    name: 'Bluebill',
    isIncremental: true,
    setUp: (dir) => writeProject(dir, memory, entities),
    run: (dir) => timed(bluebill('run', 'all'), dir),
    output: (dir) => ({
      database: path.join(dir, 'data/warehouse.duckdb'),
      silver: 'silver.billing_invoice',
      quarantine: 'ops.quarantine_history',
    }),
  };
}

export const FLOOR = 'Hand-written SQL';

function floor(memory: string): Loader {
  const script = `
    const { DuckDBInstance } = require(${JSON.stringify(createRequire(import.meta.url).resolve('@duckdb/node-api'))});
    DuckDBInstance.create(':memory:', ${JSON.stringify(duckdbSettings(memory))})
      .then((instance) => instance.connect())
      .then((connection) => connection.run(fs.readFileSync('floor.sql', 'utf8')));`;
  return {
    name: FLOOR,
    target: atMost(1.25),
    setUp: (dir) => copyProject('floor.sql', dir),
    run: (dir) => timed(afterRawCopy([process.execPath, '--eval', script]), dir),
    output: inLake(),
  };
}

function dbt({ name, command }: Dbt, materialized: 'external' | 'incremental', memory: string): Loader {
  const isIncremental = materialized === 'incremental';
  return {
    name: `${name}, ${materialized}`,
    isIncremental,
    target: FASTER,
    setUp: (dir) => {
      copyProject('dbt/invoices', dir);
      const database = isIncremental ? 'invoices.duckdb' : ':memory:';
      writeDbtProfile(dir, materialized, { path: database, config_options: duckdbSettings(memory) });
    },
    run: (dir) => timed(afterRawCopy(command('run', '--vars', JSON.stringify({ parquet: PARQUET_OPTIONS }))), dir),
    output: isIncremental ? inLake('silver/*/*.parquet', 'quarantine-*.parquet') : inLake(),
  };
}

function sqlmesh(memory: string): Loader {
  const connection = { type: 'duckdb', database: 'lake.duckdb', connector_config: duckdbSettings(memory) };
  return {
    name: 'SQLMesh',
    target: FASTER,
    setUp: (dir) => {
      copyProject('sqlmesh', dir);
      writeFiles(dir, {
        'config.yaml': {
          gateways: { local: { connection } },
          model_defaults: { dialect: 'duckdb' },
          disable_anonymized_analytics: true,
        },
      });
    },
    run: (dir) => timed(afterRawCopy([executable('sqlmesh', 'sqlmesh'), 'plan', '--auto-apply', '--no-prompts']), dir),
    output: inLake(),
  };
}

function spark(memory: string): Loader {
  const settings = {
    'spark.master': 'local[*]',
    'spark.driver.memory': memory.replace('B', ''),
    'spark.driver.host': '127.0.0.1',
    'spark.ui.enabled': false,
    'spark.sql.shuffle.partitions': 2 * os.availableParallelism(),
    'spark.sql.session.timeZone': 'UTC',
    // A batch job wants throughput more than short pauses.
    'spark.driver.extraJavaOptions': '-XX:+UseParallelGC',
  };
  const flags = Object.entries(settings).flatMap((setting) => ['--conf', setting.join('=')]);
  const python = executable('spark', 'python');
  return {
    name: 'Spark',
    target: atLeast(3),
    setUp: (dir) => copyProject('spark.py', dir),
    run: (dir) =>
      timed(afterRawCopy([executable('spark', 'spark-submit'), ...flags, 'spark.py']), dir, {
        SPARK_HOME: undefined,
        PYSPARK_PYTHON: python,
        PYSPARK_DRIVER_PYTHON: python,
      }),
    output: inLake('silver/*.parquet', 'quarantine/*.parquet'),
  };
}

export function peerLoaders(options: Options): Loader[] {
  const { peers, memory } = options;
  return [
    ...(peers.has('floor') ? [floor(memory)] : []),
    ...chosenDbts(options).flatMap((each) => [dbt(each, 'external', memory), dbt(each, 'incremental', memory)]),
    ...(peers.has('sqlmesh') ? [sqlmesh(memory)] : []),
    ...(peers.has('spark') ? [spark(memory)] : []),
  ];
}
