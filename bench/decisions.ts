// What a decision costs on top of a large history, against what the file cost to load.
import path from 'node:path';
import { parseArgs } from 'node:util';
import { Database } from '../src/store/duckdb/session.js';
import { writeFullLoad, writeIncrement } from './pipeline/generate.js';
import { writeProject } from './pipeline/project.js';
import { inTempDir, type Measure, measureBluebill, printTable, summarize, wholeNumber } from './support/measure.js';

const { values } = parseArgs({
  options: {
    rows: { type: 'string', default: '5000000' },
    'file-rows': { type: 'string', default: '5000' },
    runs: { type: 'string', default: '3' },
  },
});
const [rows, fileRows, runs] = [
  wholeNumber('rows', values.rows),
  wholeNumber('file-rows', values['file-rows']),
  wholeNumber('runs', values.runs),
];

await inTempDir(async (dir) => {
  const database = await Database.open();
  const measures = new Map<string, { command: Measure[]; run: Measure[] }>();
  let decisions = 0;

  /** Decides, unless there are no arguments, and then runs. */
  function measure(task: string, ...args: string[]): number {
    const own = measures.get(task) ?? { command: [], run: [] };
    measures.set(task, own);
    if (args.length > 0) own.command.push(measureBluebill(dir, ...args, '--reason', 'a benchmark'));
    own.run.push(measureBluebill(dir, 'run', 'all'));
    return args.length > 0 ? ++decisions : 0;
  }

  writeProject(dir, '2GB');
  await database.use((session) => writeFullLoad(session, path.join(dir, 'inbox/history.csv'), rows));
  measure('Load the history');
  for (let run = 0; run < runs; run++) {
    const name = `small_${run}.csv`;
    const increment = { history: rows + run * fileRows, rows: fileRows, spread: 'recent' } as const;
    await database.use((session) => writeIncrement(session, path.join(dir, 'inbox', name), increment));
    measure('Load a small file');
    measure('Undo that', 'undo', String(measure('Retract it', 'retract', name)));
    measure('Correct one of its cells', 'correct', name, '--row', '1', '--set', 'quantity=21');
    measure(
      'Correct a cell of the history',
      'correct',
      'history.csv',
      '--row',
      String(run + 1),
      '--set',
      'quantity=21',
    );
  }
  const rebuilds = Array.from({ length: runs }, () => measureBluebill(dir, 'run', 'all', '--full-refresh'));
  measures.set('Rebuild from raw', { command: [], run: rebuilds });
  database.close();

  const load = summarize(measures.get('Load a small file')?.run ?? []).seconds;
  printTable(
    ['Task', 'The command', 'The run', 'Run ÷ load of the small file'],
    Array.from(measures, ([task, { command, run }]) => {
      const { seconds } = summarize(run);
      const decided = command.length > 0 ? `${summarize(command).seconds.toFixed(2)} s` : '';
      return [task, decided, `${seconds.toFixed(2)} s`, (seconds / load).toFixed(2)];
    }),
  );
});
