import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { checkout } from '../support/project.js';

export function temporaryFolder() {
  const dir = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'bluebill-test-')));
  onTestFinished(() => fs.rmSync(dir, { recursive: true, force: true }));
  return dir;
}

/** Links the built command into a folder, as npm does when it installs the package. */
export function install(folder: string) {
  fs.mkdirSync(folder, { recursive: true });
  fs.symlinkSync(path.join(checkout, 'dist/cli/main.js'), path.join(folder, 'bluebill'));
  return folder;
}

/** Runs a line as a user's shell would, without the variables of the npm that runs the tests. */
export function shell(line: string, cwd: string, globalBin?: string) {
  const own = Object.entries(process.env).filter(([name]) => !/^(npm_|INIT_CWD$)/.test(name));
  const PATH = [globalBin, process.env.PATH].filter(Boolean).join(path.delimiter);
  const env = { ...Object.fromEntries(own), PATH, npm_config_update_notifier: 'false' };
  const { status, stdout } = spawnSync('sh', ['-c', `exec 2>&1; ${line}`], { cwd, env, encoding: 'utf8' });
  return { code: status, text: stdout };
}
