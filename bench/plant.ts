// Many pipelines merged into one table, beside hand-written SQL that writes the same layers. Then one new hour, on
// top of that history and with none.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { literal } from '../src/core/sql.js';
import { Database } from '../src/store/duckdb/session.js';
import { floorSql } from './plant/floor.js';
import { type Part, writePart } from './plant/generate.js';
import { offer, writeProject } from './plant/project.js';
import {
  inTempDir,
  type Measure,
  measureBluebill,
  measureNode,
  printTable,
  summarize,
  wholeNumber,
  writeFiles,
} from './support/measure.js';

const { values } = parseArgs({
  options: {
    pipelines: { type: 'string', default: '50' },
    points: { type: 'string', default: '20000000' },
    runs: { type: 'string', default: '3' },
    memory: { type: 'string', default: '2GB' },
  },
});
const size = { pipelines: wholeNumber('pipelines', values.pipelines), points: wholeNumber('points', values.points) };

const WORK = {
  floor: { title: 'Full load, hand-written SQL' },
  full: { title: 'Full load', against: ['floor', 'the floor'] },
  alone: { title: 'One hour, into an empty warehouse' },
  hour: { title: 'One hour, after the full load', against: ['alone', 'the hour alone'] },
  nothing: { title: 'Nothing new' },
} as const;
type Round = Record<keyof typeof WORK, Measure>;

function runFloor(dir: string, inputs: string): Measure {
  writeFiles(dir, { 'floor.sql': floorSql(size.pipelines), 'raw/.keep': '' });
  const settings = { memory_limit: values.memory, temp_directory: 'spill' };
  const script = `
    const { DuckDBInstance } = require(${JSON.stringify(createRequire(import.meta.url).resolve('@duckdb/node-api'))});
    const inputs = ${JSON.stringify(inputs)};
    for (const feed of fs.readdirSync(inputs)) fs.copyFileSync(path.join(inputs, feed, 'history.csv'), 'raw/' + feed + '.csv');
    DuckDBInstance.create(':memory:', ${JSON.stringify(settings)})
      .then(async (instance) => (await instance.connect()).run(fs.readFileSync('floor.sql', 'utf8')));`;
  return measureNode(['--eval', script], dir);
}

async function expectEqualResults(projectDir: string, floorDir: string): Promise<void> {
  const sums = `
    select count(*), sum(hash(tag_webid, tag_name, "timestamp", value, system_state, state_code, quality_good, units,
      partition_date, ingestion_timestamp, source_pipeline))`;
  const sql = `${sums} from silver.pi_timeseries union all ${sums} from ${literal(path.join(floorDir, 'silver.parquet'))}`;
  const reader = await Database.open(path.join(projectDir, 'data/warehouse.duckdb'), { access_mode: 'READ_ONLY' });
  const [ours, theirs] = (await reader.use((session) => session.text(sql)).finally(() => reader.close())).rows;
  if (String(ours) !== String(theirs)) throw new Error(`silver has ${ours}, but the floor has ${theirs}`);
}

async function round(dir: string, inputs: string): Promise<Round> {
  const [floorDir, withHistory, without] = [path.join(dir, 'floor'), path.join(dir, 'full'), path.join(dir, 'empty')];
  const load = (projectDir: string, part?: Part): Measure => {
    if (part) offer(projectDir, inputs, part);
    return measureBluebill(projectDir, 'run', 'all');
  };
  for (const projectDir of [withHistory, without]) writeProject(projectDir, fs.readdirSync(inputs), values.memory);
  const [floor, full] = [runFloor(floorDir, inputs), load(withHistory, 'history')];
  await expectEqualResults(withHistory, floorDir);
  return { floor, full, alone: load(without, 'hour'), hour: load(withHistory, 'hour'), nothing: load(withHistory) };
}

await inTempDir(async (inputs) => {
  const database = await Database.open();
  const [points, inHour] = await database.use(async (session) => [
    (await writePart(session, inputs, size, 'history')).toLocaleString('en-US'),
    (await writePart(session, inputs, size, 'hour')).toLocaleString('en-US'),
  ]);
  database.close();
  const rounds: Round[] = [];
  while (rounds.length < wholeNumber('runs', values.runs)) rounds.push(await inTempDir((dir) => round(dir, inputs)));

  const measured = (work: string): Measure => summarize(rounds.map((each) => each[work as keyof Round]));
  const title = `${size.pipelines} pipelines, ${points} points, ${inHour} an hour, memory_limit ${values.memory}`;
  printTable(
    [title, 'Seconds', 'Ratio', 'CPU seconds', 'Peak memory'],
    Object.entries(WORK).map(([name, work]) => {
      const { seconds, cpuSeconds, peakMb } = measured(name);
      const [other, words] = 'against' in work ? work.against : [];
      const ratio = other ? `${(seconds / measured(other).seconds).toFixed(2)} of ${words}` : '';
      return [work.title, seconds.toFixed(2), ratio, cpuSeconds.toFixed(1), `${Math.round(peakMb)} MB`];
    }),
  );
});
