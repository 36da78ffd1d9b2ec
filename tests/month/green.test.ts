import { describe, expect, it } from 'vitest';
import { run } from '../../src/index.js';
import { checkAlerts } from '../../src/ops/health/check-alerts.js';
import { projectStatus } from '../../src/ops/health/status.js';
import { reconcileAll } from '../../src/ops/reconcile/reconcile.js';
import { eventually, FEED, invoiceProject, invoices, receiver } from '../operations/support.js';
import { payments } from '../outputs/support.js';
import { billing, CONTRACTS, firms } from '../push/support.js';
import { httpServer } from '../sources/support/http-server.js';
import { lines, messages } from '../support/project.js';

async function status(p) {
  const { health, problems, alerts } = await projectStatus(p.compile());
  return [health, ...problems.map(({ message }) => message), ...alerts.map((a) => `${a.rule}: ${a.message}`)].join(
    '\n',
  );
}

const RECONCILIATION = {
  reconciliations: [
    {
      name: 'sales',
      key: 'id',
      source: { connection_ref: 'db', query: 'select 1 as id, 1 as amount' },
      warehouse: { query: 'select 1 as id, 1 as amount' },
    },
  ],
};

describe('status', () => {
  it('is not critical during a push, and is after a kill, until a whole job ends well', async () => {
    const p = await billing({ customer: CONTRACTS.customer }, { latency: '1s' });
    const { child, done } = p.send('customer', 'id,name', '1,Alder').start('run', 'all');
    await eventually(() => p.rows('select status from ops.runs').catch(() => [])).toEqual(['running']);
    expect(await status(p)).toBe('ok');
    child.kill('SIGKILL');
    await done;
    expect(await status(p)).toMatch(/^critical\nthe last run was killed/);
    await p.run({ command: 'models' });
    expect(await status(p)).toMatch(/^critical\nthe last "run all" was killed/);
    await p.run();
    expect(await status(p)).toBe('ok');
  });

  it('knows of a run that stopped before it had the store, a vanished folder and a failure that later runs left out', async () => {
    const p = invoiceProject().deliver('a/1.csv', invoices('1,1.00'));
    await p.run();
    const profiles = p.read('profiles.yml');
    p.write('profiles.yml', profiles.replace('path: inbox', `path: '{{env_var "NO_SUCH_INBOX"}}'`));
    await expect(run(p.compile())).rejects.toThrow('NO_SUCH_INBOX');
    expect(await status(p)).toMatch(/^critical\nthe last run failed: .*NO_SUCH_INBOX/);
    await p.write('profiles.yml', profiles).run();
    p.remove('inbox/a');
    await p.run({ command: 'ingest' });
    await p.run({ command: 'models' });
    expect(await status(p)).toMatch(/^critical\nraw\..*does not exist/);
  });

  it('warns of rows in quarantine until they are made good, as the summary does', async () => {
    const p = invoiceProject().deliver('a/1.csv', invoices('1,1.00', '2,x'));
    await p.run();
    p.deliver('a/2.csv', invoices('3,1.00'));
    expect((await p.cli(0, 'run', 'all')).text).toContain('Still open: 1 row in quarantine');
    expect(await status(p)).toBe(
      `warning\n${FEED}: 1 row is in quarantine; ops.quarantine says why. Settle each with "bluebill correct" or "bluebill dismiss"`,
    );
    await p.deliver('a/3.csv', invoices('2,2.00')).run({ command: 'ingest' });
    expect(await status(p)).toContain('1 file has landed, but not loaded');
    await p.run();
    expect(await status(p)).toBe('ok');
  });

  it('warns until silver and the outputs have what was loaded', async () => {
    const { p, pay } = payments({ lake: { type: 'folder', path: 'lake' } }, [
      { name: 'copy', connection_ref: 'lake', path: 'payments' },
    ]);
    await pay('1,2025-01-01 00:00:00,1.00,').run();
    await pay('2,2025-01-01 00:00:00,2.00,').run({ command: 'ingest' });
    const { text } = await p.cli(0, 'run', 'models', '--select', 'bronze', 'standard');
    expect(text).toContain('Still open: 2 tables not up to date');
    expect(await status(p)).toMatch(/^warning\nsilver.shop_payment: .*--select silver.shop_payment\+\npush/);
    await p.run({ command: 'build', select: ['silver.shop_payment+'] });
    expect(await status(p)).toMatch(/^warning\npush.copy: .*run push$/);
    await p.run({ command: 'push' });
    expect(await status(p)).toBe('ok');
  });

  it('is not ok for a rule that is turned off, but is for a subject that the rule ignores', async () => {
    const p = invoiceProject().deliver('a/1.csv', invoices('1,x'));
    const rule = (file_refused) => p.write('operations.yml', { alerts: { built_in: { file_refused } } });
    await rule({ enabled: false }).runFailing();
    await p.run();
    expect(await status(p)).toMatch(/^warning\n.*1 file is refused/);
    rule({ ignore: ['*/1.csv'] });
    expect(await status(p)).toBe('ok');
  });
});

it('counts records that are not sent, with their reason', async () => {
  const p = await billing({ customer: CONTRACTS.customer });
  const open = () => p.rows('select status, code, count(*) from ops.push_open group by all');
  await p.send('customer', 'id,name', ...firms(3)).run({ command: 'ingest' });
  await p.run({ command: 'build' });
  expect(await open()).toEqual(['unsent|NOT_PUSHED|3']);
  expect(await status(p)).toMatch(/^warning\npush_unsettled: 3 records unsent/);
  await p.pushWith({ max_changes: 2 }).runFailing();
  await p.cli(0, 'run', 'push', '--dry-run', '--max-changes', '3');
  await p.run({ command: 'models' });
  expect(await open()).toEqual(['unsent|MAX_CHANGES|3']);
  expect(await status(p)).toMatch(/^critical\n.*max_changes/);
  expect(await status(p)).not.toContain('push_unsettled');
  await p.pushWith().run();
  expect([await open(), await status(p)]).toEqual([[], 'ok']);
  p.write('tests/data/named.sql', `from {{ref "silver.billing_customer"}} where company_name = 'x'`);
  await p.send('customer', 'id,name', '1,x').runFailing();
  expect(await open()).toEqual(['unsent|TEST_FAILED|1']);
});

describe('alerts', () => {
  it('are one for a refusal, and follow its cause without being sent again', async () => {
    const hook = await receiver();
    const p = invoiceProject({ connections: { hook: hook.connection } });
    await p.deliver('a/1.csv', lines('id,other', '1,1')).runFailing();
    await p.deliver('a/1.csv', invoices('1,x')).runFailing();
    expect(hook.told()).toEqual([`firing file_refused ${FEED}/1.csv`]);
    expect(await p.rows('select message from ops.alerts')).toEqual([expect.stringContaining('no row is good')]);
  });

  it('tell of a reconciliation that cannot reach its source', async () => {
    const server = await httpServer(() => '');
    const db = {
      type: 'postgres',
      host: '127.0.0.1',
      port: Number(new URL(server.url).port),
      database: 'd',
      username: 'u',
      retries: 0,
      timeout: '2s',
    };
    const p = invoiceProject({ connections: { db } }).write('models/checks.yml', RECONCILIATION);
    await p.run();
    await reconcileAll(p.compile(), { date: '2025-01-31' });
    const { changes } = await checkAlerts(p.compile());
    expect(changes.map(({ alert }) => `${alert.rule} ${alert.subject}`)).toEqual([
      'reconciliation_failed sales/2025-01-31',
    ]);
    expect(await status(p)).toMatch(/^critical\n.*bluebill reconcile sales --date 2025-01-31/s);
  });

  it("hide a short secret in a webhook's query", async () => {
    const server = await httpServer((_request, response) => {
      response.statusCode = 403;
      return 'the key s3c is wrong: /in?key=s3c';
    });
    const p = invoiceProject({ connections: { hook: { type: 'webhook', url: `${server.url}/in?key=s3c` } } });
    const report = await run(p.deliver('a/1.csv', invoices('1,x')).compile());
    const told = `${messages(report)}${(await checkAlerts(p.compile())).warnings}${await status(p)}`;
    expect(told).toContain('the key ***** is wrong');
    expect(told).not.toContain('s3c');
  });
});
