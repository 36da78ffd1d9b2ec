import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { checkout, TestProject } from '../support/project.js';
import { install, shell, temporaryFolder } from './shell.js';

const PROJECT = "the firm's books";

/** A project in a subfolder, whose model tells which target built it. */
function workspace() {
  const p = new TestProject();
  const output = (name) => ({ type: 'duckdb', data_dir: name, vars: { name } });
  return p
    .write('package.json', JSON.stringify({ scripts: { job: 'bluebill' } }))
    .write(`${PROJECT}/profiles.yml`, { p: { target: 'dev', outputs: { dev: output('dev'), prod: output('prod') } } })
    .write(`${PROJECT}/models/gold/m.sql`, `select 'built for ' || {{literal (var "name")}} as origin`);
}

it.each([
  ['a global command', (p) => ({ cwd: p.dir, start: 'bluebill', bin: install(temporaryFolder()) })],
  ['a local dependency', (p) => ({ cwd: p.dir, start: 'npm exec --offline --no -- bluebill' })],
  ["a project's script, from a subfolder", (p) => ({ cwd: p.path('inbox'), start: 'npm run -s job --' })],
  ["the checkout's script", (p) => ({ cwd: checkout, start: 'npm run -s bluebill --', dir: p.path(PROJECT) })],
  [
    "the checkout's script, from elsewhere",
    (p) => ({ cwd: p.dir, start: `npm run --prefix "${checkout}" -s bluebill --`, dir: p.path(PROJECT) }),
  ],
])('started as %s, the advice and the last hint work as printed', (_name, setting) => {
  const p = workspace();
  install(p.path('node_modules/.bin'));
  const { cwd, start, bin, dir = PROJECT } = setting(p);

  const advised = shell(`${start} query "select 1" --project-dir "${dir}" --target prod`, cwd, bin).text;
  const ran = shell(/start with: (.*)/.exec(advised)[1], cwd, bin).text;
  expect(shell(/Try: (.*)\n$/.exec(ran)[1], cwd, bin).text).toContain('built for prod');
  expect(advised + ran).not.toContain('npx');
  expect(fs.existsSync(path.join(p.path(PROJECT), 'dev'))).toBe(false);
});

it('data, SQL and JSON keep their words', async () => {
  const p = workspace().write(`${PROJECT}/models/gold/m.sql`, "select 'bluebill run all' as words");
  const text = async (code, ...args) => (await p.cli(code, ...args, '--project-dir', PROJECT)).stdout;
  expect(await text(1, 'status', '--json')).toContain('start with: bluebill run all');
  expect(await text(0, 'compile', '--select', 'm')).toContain("'bluebill run all'");
  await text(0, 'run');
  expect(await text(0, 'query', 'from gold.m')).toContain('\nbluebill run all\n');
});

it("after a retry, hints lead to the last run's target", async () => {
  const p = workspace().write(`${PROJECT}/models/gold/m.sql`, 'select nope');
  await p.cli(1, 'run', '--project-dir', PROJECT, '--target', 'prod');
  p.write(`${PROJECT}/models/gold/m.sql`, 'select 1 as n');
  expect((await p.cli(0, 'retry', '--project-dir', PROJECT)).text).toMatch(/Try: .* --target prod query/);
});
