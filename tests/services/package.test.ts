import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { checkout } from '../support/project.js';

// npm passes its settings for this checkout on through the environment.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|config_local|lifecycle|command)/.test(name)),
);
// As on a machine with Node alone, the optional native parts of dependencies do not compile.
Object.assign(env, { CC: 'false', CXX: 'false' });
const exec = (cwd, command, ...args) => execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

const ORCHESTRATOR = `
import { compile, load, run, type RunReport } from 'bluebill';

const report: RunReport = await run(compile(load({ projectDir: 'demo' })), { command: 'models', select: ['gold.revenue'] });
console.log(report.results.map(({ name, status }) => name + ' ' + status).join());
`;

it.each([
  // Building again would pull dist/ from under the other suites.
  [
    'npm pack',
    (dir) =>
      path.join(dir, exec(checkout, 'npm', 'pack', '--silent', '--ignore-scripts', '--pack-destination', dir).trim()),
  ],
  ['a git URL', () => `git+${pathToFileURL(checkout)}`],
])(
  'installed from %s, it starts a project, runs it, and has a typed API',
  (_name, source) => {
    const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'bluebill-install-'));
    onTestFinished(() => fs.rmSync(dir, { recursive: true, force: true }));
    fs.writeFileSync(path.join(dir, 'package.json'), '{ "type": "module" }');
    exec(dir, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', source(dir));

    const command = path.join(dir, 'node_modules/.bin/bluebill');
    const bluebill = (...args) => exec(dir, command, ...args);
    const followHint = (output) => exec(dir, 'sh', '-c', /node_modules\/.*(?=\n$)/.exec(output)[0]);
    const ran = followHint(bluebill('init', 'demo', '--template', 'billing'));
    expect(followHint(ran)).toMatch(/\(\d+ rows\)\n$/);
    expect(
      bluebill('query', 'select count(*) as n from silver.billing_invoice', '--format', 'csv', '--project-dir', 'demo'),
    ).toBe('n\n13\n');

    bluebill('init', 'new', '--template', 'empty');
    expect(bluebill('debug', '--project-dir', 'new')).toMatch(/^ok +inbox/m);

    bluebill('docs', '--project-dir', 'demo');
    expect(fs.readFileSync(path.join(dir, 'demo/target/docs/index.html'), 'utf8')).toContain('Show in lineage');

    // The client of Spark is optional, and only a run needs it.
    bluebill('compile', '--target', 'spark', '--project-dir', 'demo');
    const onSpark = spawnSync(command, ['run', 'all', '--target', 'spark', '--project-dir', 'demo'], { cwd: dir, env });
    expect(onSpark.status).not.toBe(0);
    expect(`${onSpark.stdout}${onSpark.stderr}`).toContain('npm install @databricks/sql');

    fs.writeFileSync(path.join(dir, 'job.ts'), ORCHESTRATOR);
    exec(
      dir,
      path.join(checkout, 'node_modules/.bin/tsc'),
      '--strict',
      '--skipLibCheck',
      '--module',
      'nodenext',
      '--target',
      'es2023',
      'job.ts',
    );
    expect(exec(dir, process.execPath, 'job.js')).toBe('gold.revenue no-op\n');
  },
  600_000,
);
