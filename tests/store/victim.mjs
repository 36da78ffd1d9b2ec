// Runs `all` or `maintain` in the working folder, and kills itself some milliseconds after a given step of a given
// stage. It prints the stage in which it died, or whether it succeeded if it lived.
import fs from 'node:fs';
import { compile, load, run } from '../../dist/index.js';
import { maintain } from '../../dist/ops/maintain/maintain.js';
import { Database } from '../../dist/store/duckdb/session.js';
import { watchSteps } from './steps.mjs';

const [command, doomedStage, doomedStep, delay] = process.argv.slice(2);
let lastStage;

function die() {
  fs.writeSync(1, JSON.stringify({ killedIn: lastStage }));
  process.kill(process.pid, 'SIGKILL');
}

const compiled = compile(load());
watchSteps(Database, compiled.project.target.dataDir, (stage, step) => {
  lastStage = stage;
  if (stage !== doomedStage || step !== Number(doomedStep)) return;
  // A delay lets the kill fall inside DuckDB's work, such as a commit.
  if (delay === '0') die();
  setTimeout(die, Number(delay));
});

const report = await (command === 'maintain' ? maintain(compiled) : run(compiled));
fs.writeSync(1, JSON.stringify({ ok: report.ok }));
process.exit();
