import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { hashesOf } from '../clones/support.js';
import { checkout, TestProject } from '../support/project.js';

it("the templates' workflow plans a pull request from another checkout, without a secret or a source", async () => {
  const p = new TestProject();
  for (const dir of ['deployed', 'branch']) await p.cli(0, 'init', dir, '--template', 'billing');
  await p.cli(0, 'run', 'all', '--project-dir', 'deployed');
  const contract = 'branch/contracts/nordics/15E/item/contract.yaml';
  p.write(
    contract,
    p.read(contract).replace('mappings:\n', '$&  - { value: x, target_column: tag, target_type: string }\n'),
  );
  p.write('bin/bluebill', `#!/bin/sh\nexec "${process.execPath}" "${path.join(checkout, 'dist/cli/main.js')}" "$@"\n`);
  fs.chmodSync(p.path('bin/bluebill'), 0o755);

  const { steps } = parse(p.read('branch/.github/workflows/plan.yml')).jobs.plan;
  const runOn = (store: string) =>
    spawnSync('sh', ['-e', '-c', steps.find(({ name }) => name === 'Plan').run], {
      cwd: p.path('branch'),
      encoding: 'utf8',
      env: { PATH: `${p.path('bin')}:${process.env.PATH}`, BLUEBILL_DATA_DIR: p.path(store), NETSUITE_ACCOUNT: '123' },
    });
  expect(runOn('misspelt').status).toBe(1);
  const before = hashesOf(p, 'deployed/data');
  expect(runOn('deployed/data')).toMatchObject({ status: 0, stderr: '' });
  expect(p.read('branch/plan.md')).toMatch(/silver\.billing\\?_item.*tag.*NetSuite 123.*40 to create/s);
  expect(hashesOf(p, 'deployed/data')).toEqual(before);
});
