import fs from 'node:fs';
import { expect, it } from 'vitest';
import { status } from '../../src/index.js';
import { openStore } from '../../src/store/open.js';
import { TestProject } from '../support/project.js';
import { FEED, invoiceProject, invoices, receiver, travel } from './support.js';

it('gives monitors an exit code, also while a run holds the store', async () => {
  const project = invoiceProject();
  expect((await status(project.compile())).health).toBe('critical');
  expect(fs.existsSync(project.path('data'))).toBe(false);

  await project.deliver('a/1.csv', invoices('1,1.00', '2,x')).run();
  const { project: loaded, functionsSql } = project.compile();
  const store = await openStore({ target: loaded.target, projectDir: loaded.dir, functionsSql, command: 'all' });
  const { text } = await project.cli(0, 'status').finally(() => store.close(true));
  expect(text).toMatch(/^WARNING: dev has 1 open alert\. Run 1 \(all\) started .* ago: success\./);
  expect(JSON.parse((await project.cli(1, 'status', '--fail-on', 'warning', '--json')).stdout)).toMatchObject({
    ok: false,
    feeds: [{ feed: FEED, health: 'warning', files: 1, rows_loaded: 1, open_rejects: 1 }],
    alerts: [{ alert_id: 1, rule: 'reject_rate' }],
  });

  await project.deliver('a/2.csv', invoices('3,x')).runFailing();
  expect(await status(project.compile())).toMatchObject({
    health: 'critical',
    last_run: { run_id: 2, status: 'error' },
    feeds: [{ health: 'critical', refused: 1 }],
  });
});

it('notices a stale feed and a missed schedule when nothing is running', async () => {
  const project = invoiceProject().write('operations.yml', {
    watch: { schedule: '0 * * * *' },
    alerts: { built_in: { feed_stale: { after: '2h' } } },
  });
  await project.run();
  expect(await status(project.compile())).toMatchObject({ health: 'ok', alerts: [], problems: [] });
  travel(2.1);
  expect(await status(project.compile())).toMatchObject({
    health: 'critical',
    alerts: [{ alert_id: null, rule: 'feed_stale', message: expect.stringContaining('nothing has arrived yet') }],
    problems: [{ message: expect.stringContaining('has not finished') }],
  });
});

it('shows a channel that cannot be reached', async () => {
  const hook = await receiver();
  hook.status = 410;
  const project = new TestProject({ connections: { hook: hook.connection } });
  await project
    .write('operations.yml', { alerts: { built_in: { run_succeeded: { enabled: true, when: 'always' } } } })
    .run();
  expect(await status(project.compile())).toMatchObject({
    health: 'warning',
    problems: [{ message: expect.stringMatching(/^1 notice has not reached hook: .*410/) }],
  });
});
