// Runs `all` or `maintain` in the working folder, and counts the steps that change something, by stage. Given a stage,
// a step and a delay in milliseconds, it kills itself there. It prints the counts, or the stage in which it died.
import fs from 'node:fs';
import { compile, load, run } from '../../dist/index.js';
import { maintain } from '../../dist/ops/maintain/maintain.js';
import { Database } from '../../dist/store/duckdb/session.js';

const [command, doomedStage, doomedStep, delay] = process.argv.slice(2);
const STAGES = Object.entries({
  publish: /\/duckdb\/(publish|swap)\.js/,
  maintain: /\/ops\/maintain\/(?!maintain)|\/compact\.js/,
  push: /\/(push|netsuite)\//,
  models: /\/(feeds\/build|models)\/|\/runner\/build/,
  ingest: /\/ingest\/(?!adopt)/,
});
const steps = {};
let stage;

function die() {
  fs.writeSync(1, JSON.stringify({ killedIn: stage }));
  process.kill(process.pid, 'SIGKILL');
}

function countCalls(holder, names, isStep = () => true) {
  for (const name of names) {
    const original = holder[name];
    holder[name] = function (...args) {
      if (isStep(...args)) {
        const { stack } = new Error();
        stage = STAGES.find(([, place]) => place.test(stack))?.[0] ?? 'ledger';
        steps[stage] = (steps[stage] ?? 0) + 1;
        // A delay lets the kill fall inside DuckDB's work, such as a commit.
        if (stage === doomedStage && steps[stage] === Number(doomedStep)) {
          if (delay === '0') die();
          setTimeout(die, Number(delay));
        }
      }
      return original.apply(this, args);
    };
  }
}

const compiled = compile(load());
Error.stackTraceLimit = 60;
const inStore = (file) => String(file).startsWith(compiled.project.target.dataDir);
countCalls(fs, ['renameSync', 'rmSync', 'writeFileSync', 'linkSync'], inStore);
countCalls(Database, ['open']);
const { session } = Database.prototype;
Database.prototype.session = async function (...args) {
  const opened = await session.apply(this, args);
  countCalls(opened, ['run', 'rows'], (sql) => /^\s*(copy|commit|checkpoint|insert|update|delete)/.test(sql));
  return opened;
};

const report = await (command === 'maintain' ? maintain(compiled) : run(compiled));
fs.writeSync(1, JSON.stringify({ ok: report.ok, steps }));
process.exit();
