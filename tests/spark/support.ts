import fs from 'node:fs';
import path from 'node:path';
import { expect, inject, onTestFinished } from 'vitest';
import { identifiers, relation } from '../../src/core/sql.js';
import { Database } from '../../src/store/duckdb/session.js';
import { Link } from '../../src/store/spark/link.js';
import { messages, TestProject } from '../support/project.js';

/** The settings of an output on the test cluster, with schemas of its own. */
export const onSpark = (settings = {}) => ({
  type: 'spark',
  url: inject('spark').url,
  schema_prefix: `t${Math.random().toString(36).slice(2, 8)}_`,
  ...settings,
});

/** What the last command sent to the cluster. */
export const sparkLog = (project: TestProject) => project.read('target/spark.log');

export function linkTo(project: TestProject) {
  const { target } = project.compile().project;
  const link = new Link({ target, projectDir: project.dir }, target.engine.cluster);
  onTestFinished(() => link.close());
  return link;
}

/** The rows of a query in Spark's own SQL, sorted, each as `a|b|NULL`. */
export async function sparkRows(link: Link, sql: string) {
  const folder = link.newFolder();
  await link.run(`insert overwrite directory '${link.there(folder)}' using parquet ${sql}`);
  const database = await Database.open();
  try {
    const { rows } = await database.use((session) =>
      session.text(`from '${link.here(folder)}/*.parquet' order by all`),
    );
    return rows.map((row) => row.map((value) => value ?? 'NULL').join('|'));
  } finally {
    database.close();
  }
}

/** Columns that hold the time of a run. */
const CLOCKED =
  /_(ingestion|standardization)_time$|^_processing_date$|^last_processed_at$|_at_sydney$|^seconds_to_|^dbt_(scd_id|valid_|updated_)/;

async function published(dataDir: string) {
  const database = await Database.open(path.join(dataDir, 'warehouse.duckdb'), { access_mode: 'READ_ONLY' });
  try {
    return await database.use(async (session) => {
      const tables = {};
      for (const { name } of await session.rows(
        `from ops.catalogue where name not like 'ops.%' or name like 'ops.quarantine%'`,
      )) {
        const names = (await session.describe(`from ${relation(name)}`))
          .map((column) => column.name)
          .filter((one) => !CLOCKED.test(one));
        // In bronze the order of columns follows that of the files.
        if (name.startsWith('bronze.')) names.sort();
        tables[name] = await session.text(`select ${identifiers(names)} from ${relation(name)} order by all`);
      }
      const files =
        'select feed, file, status, rows_read, rows_loaded, rows_quarantined, message from ops.files order by all';
      return { ...tables, 'ops.files': await session.text(files) };
    });
  } finally {
    database.close();
  }
}

/** Every published table has the same columns, types and rows in both stores. Gives their names. */
export async function expectSameTables(sparkDir: string, duckDbDir: string) {
  const [actual, expected] = [await published(sparkDir), await published(duckDbDir)];
  expect(Object.keys(actual).sort()).toEqual(Object.keys(expected).sort());
  for (const name of Object.keys(expected)) expect(actual[name], name).toEqual(expected[name]);
  return Object.keys(expected);
}

/** One project on both engines. */
export class Twins {
  readonly duckDb: TestProject;
  readonly spark: TestProject;

  constructor(settings = {}, connections = {}) {
    this.duckDb = new TestProject({ connections });
    this.spark = new TestProject(onSpark({ ...settings, connections }));
  }

  each(change: (project: TestProject) => unknown) {
    for (const project of [this.duckDb, this.spark]) change(project);
    return this;
  }

  /** Runs both, and expects the same outcome, words and tables. */
  async run(how: 'run' | 'runFailing' = 'run', options = {}) {
    const [expected, actual] = [await this.duckDb[how](options), await this.spark[how](options)];
    const told = (report) => messages(report).split('\n').sort();
    expect(told(actual)).toEqual(told(expected));
    await this.expectSame();
    return actual;
  }

  async expectSame() {
    if (fs.existsSync(this.spark.path('target/spark.log')))
      expect(sparkLog(this.spark).match(/^-- Answered here.*/gm)).toBeNull();
    return expectSameTables(this.spark.path('data'), this.duckDb.path('data'));
  }
}
