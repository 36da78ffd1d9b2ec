import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { run } from '../../src/index.js';
import { checkAlerts } from '../../src/ops/health/check-alerts.js';
import { invoice, lines, map, messages, money, TestProject } from '../support/project.js';
import { configure, FEED, invoiceProject, invoices, loadedFixture, receiver, travel } from './support.js';

const loaded = loadedFixture();

/** `start` is a project that has loaded one invoice, unless a test needs its first run. */
async function withHook(alerts?: object, start?: TestProject) {
  const hook = await receiver();
  const project = configure(start ?? (await loaded()), { connections: { hook: hook.connection } });
  if (alerts) project.write('operations.yml', { alerts });
  return { hook, project };
}

const unloaded = (contract = {}) => invoiceProject({}, contract).deliver('a/1.csv', invoices('1,10.00'));

describe('built-in rules', () => {
  it('tells of a failed model once, and of its recovery only when it has run', async () => {
    const { hook, project } = await withHook({ built_in: { run_failed: { runbook: 'https://wiki.test/failed' } } });
    project.write('models/gold/broken.sql', 'select nonsense');
    await project.runFailing();
    await project.runFailing();
    await project.run({ select: ['+silver.billing_invoice'] });
    expect(hook.told()).toEqual(['firing run_failed gold.broken']);
    expect(hook.received[0]).toMatchObject({
      severity: 'critical',
      runbook: 'https://wiki.test/failed',
      target: 'dev',
    });
    expect(hook.received[0].text).toContain('nonsense');

    project.write('models/gold/broken.sql', 'select 1 as one');
    await project.run();
    await project.run();
    expect(hook.told()).toEqual(['firing run_failed gold.broken', 'cleared run_failed gold.broken']);
    expect(await project.rows('select rule, subject, status from ops.alerts')).toEqual([
      'run_failed|gold.broken|cleared',
    ]);
    expect(await project.rows('select event, status from ops.alert_notices')).toEqual(['firing|sent', 'cleared|sent']);
  });

  it('publishes once when there is nothing to report, and records alerts without any channel', async () => {
    const project = invoiceProject().deliver('a/1.csv', invoices('1,10.00'));
    expect((await project.run()).alerts).toEqual([]);
    expect(project.files('data/state/catalogues')).toHaveLength(1);

    await project.deliver('a/2.csv', invoices('2,x', '3,1.00')).run();
    expect(await project.rows('select rule, status, message from ops.alerts')).toEqual([
      'reject_rate|firing|1 of 2 rows (50.0%) of the latest delivery went to quarantine, which is over 5%; ops.quarantine says why. Settle each with "bluebill correct" or "bluebill dismiss"',
    ]);
    const catalogues = project.files('data/state/catalogues').length;
    await project.run();
    expect(project.files('data/state/catalogues')).toHaveLength(catalogues + 1);
    await project.deliver('a/3.csv', invoices('2,5.00')).run();
    expect(await project.rows('select status from ops.alerts')).toEqual(['cleared']);
  });

  it('sends many refused files as one message, and clears each when it is mended or ignored', async () => {
    const { hook, project } = await withHook();
    for (let n = 10; n < 22; n++) project.deliver(`a/bad${n}.csv`, invoices(`${n},x`));
    await project.runFailing();
    expect(hook.received).toMatchObject([{ rule: 'file_refused', count: 12, title: '[critical] file_refused (12)' }]);
    expect(hook.received[0].text).toContain('and 2 more');

    project.write('operations.yml', { alerts: { built_in: { file_refused: { ignore: ['*/bad2*.csv'] } } } });
    await project.deliver('a/bad10.csv', invoices('10,1.00')).run();
    expect(hook.told().slice(1)).toEqual([`cleared file_refused ${[10, 20, 21].map((n) => `${FEED}/bad${n}.csv`)}`]);
  });

  it('tells of a new column until the contract knows it', async () => {
    const { hook, project } = await withHook();
    project.deliver('a/2.csv', lines('id,amount,Region', '2,1.00,N')).deliver('a/3.csv', invoices('3,1.00'));
    await project.run();
    await project.feed('a', invoice([money()], { schema: { ignore_columns: 'region' } })).run();
    expect(hook.told()).toEqual([`firing schema_changed ${FEED}/Region`, `cleared schema_changed ${FEED}/Region`]);
  });

  it('counts a file that is refused for its columns as a schema change, unless file_refused tells of it', async () => {
    const { hook, project } = await withHook(
      { built_in: { file_refused: { enabled: false } } },
      unloaded({ schema: { on_new_column: 'fail' } }),
    );
    project.deliver('a/extra.csv', lines('id,amount,more', '2,1.00,x')).deliver('a/less.csv', lines('id,total', '3,1'));
    await project.deliver('a/words.csv', invoices('4,x')).runFailing();
    expect(hook.told()).toContain(`firing schema_changed ${FEED}/extra.csv,${FEED}/less.csv`);
  });

  it('finds a stale feed between runs, and leaves the store alone otherwise', async () => {
    const { hook, project } = await withHook({
      built_in: { feed_stale: { after: '30d', feeds: { '*_invoice': '26h' } } },
    });
    travel(25);
    const files = project.files('data');
    await checkAlerts(project.compile());
    expect(project.files('data')).toEqual(files);
    travel(2);
    await checkAlerts(project.compile());
    await project.deliver('a/2.csv', invoices('2,1.00')).run();
    expect(hook.told()).toEqual([`firing feed_stale ${FEED}`, `cleared feed_stale ${FEED}`]);
  });

  it("learns a feed's rhythm, weekends included", async () => {
    const { hook, project } = await withHook(undefined, unloaded());
    for (const [index, days] of [0, 1, 1, 3, 1, 1].entries()) {
      travel(24 * days);
      await project.deliver(`a/d${index}.csv`, invoices(`${index},1.00`)).run({ command: 'ingest' });
    }
    travel(24 * 5.9);
    await checkAlerts(project.compile());
    expect(hook.told()).toEqual([]);
    travel(24 * 0.2);
    await checkAlerts(project.compile());
    expect(hook.told()).toEqual([`firing feed_stale ${FEED}`]);
  });

  it('judges the match rate by the newest day', async () => {
    const hook = await receiver();
    const matching = { reference: 'people', name: { source: 'person', reference: 'name' }, output: { code: 'code' } };
    const file_date = { regex: '(\\d{4})-(\\d\\d)-(\\d\\d)' };
    const project = invoiceProject({ connections: { hook: hook.connection } })
      .feed('a', invoice([map('person')], { matching }), { file_date })
      .write('seeds/people.csv', lines('name,code', 'Ann Lee,A'))
      .deliver('a/2025-01-01.csv', lines('id,person', ...[1, 2, 3, 4, 5, 6].map((id) => `${id},Ann Lee`)));
    await project.deliver('a/2025-01-02.csv', lines('id,person', '7,Ann Lee', '8,Ann Lee', '9,Bo Ek')).run();
    await project.write('seeds/people.csv', lines('name,code', 'Ann Lee,A', 'Bo Ek,B')).run();
    expect(hook.told()).toEqual(['firing', 'cleared'].map((event) => `${event} match_rate silver.billing_invoice`));
    expect(hook.received[0].text).toBe('2 of 3 rows (66.7%) of 2025-01-02 matched, which is under 70%');
  });

  it('tells of a refused push until the record is through, not only while runs fail', async () => {
    const hook = await receiver();
    const netsuite = { type: 'netsuite', simulate: true, simulator: { reject: 'N1-CUS-2' } };
    const pipeline = { entity_code: 'N1', region: 'north', document_types: ['customer'] };
    const mappings = [
      map('id', 'Customer.externalId'),
      map('name', 'Customer.companyName'),
      { value: '1', target_column: 'Customer.subsidiary.internalId', target_type: 'string' },
    ];
    const project = new TestProject({ connections: { hook: hook.connection, netsuite } })
      .write('contracts/billing_master.yaml', { push: { connection_ref: 'netsuite' }, pipelines: [pipeline] })
      .feed('a', { document_type: 'customer', region: 'north', entity_code: 'N1', mappings });
    await project.deliver('a/1.csv', lines('id,name', '1,One', '2,Two')).runFailing();
    await project.run();
    expect(hook.received).toMatchObject([
      { event: 'firing', rule: 'push_failed', text: expect.stringContaining('N1-CUS-2') },
    ]);
    await project
      .write('profiles.yml', project.read('profiles.yml').replace('N1-CUS-2', 'none'))
      .run({ push: { retryFailed: true } });
    expect(hook.received.map(({ event }) => event)).toEqual(['firing', 'cleared']);
  });

  it('sends a success notice only when asked, for runs that took something in', async () => {
    const { hook, project } = await withHook({ built_in: { run_succeeded: { enabled: true } } }, unloaded());
    await project.run();
    await project.run();
    expect(hook.told()).toEqual(['notice run_succeeded run 1']);
    expect(hook.received[0].text).toMatch(/^1 new file, 1 row loaded and 3 tables published/);
  });

  it('tells of a run that could not start, but not of a mistyped selector', async () => {
    const { hook, project } = await withHook();
    await expect(run(project.compile(), { select: ['nothing'] })).rejects.toThrow();
    const profiles = project.read('profiles.yml');
    project.write('profiles.yml', profiles.replace('path: inbox', `path: '{{env_var "BLUEBILL_NOT_SET"}}'`));
    for (const _ of [1, 2]) await expect(run(project.compile())).rejects.toThrow('BLUEBILL_NOT_SET');
    expect(await project.rows('select count(*) from silver.billing_invoice')).toEqual(['1']);
    await project.write('profiles.yml', profiles).run();
    expect(hook.told()).toEqual(['firing run_failed run', 'cleared run_failed run']);
  });

  it('still sends when the store itself is broken', async () => {
    const { hook, project } = await withHook();
    fs.writeFileSync(project.path('data/state/bluebill_state.duckdb'), 'not a database');
    await expect(run(project.compile())).rejects.toThrow();
    expect(hook.told()).toEqual(['firing run_failed run']);
  });

  it('keeps a held table held when it publishes ops.alerts', async () => {
    const { project } = await withHook();
    project.feed('a', invoice([money()], { data_tests: [{ expression: { expression: 'amount < 100' } }] }));
    await project.deliver('a/2.csv', invoices('2,500.00')).runFailing();
    expect(await project.rows('select rule from ops.alerts')).toEqual(['run_failed']);
    expect(await project.rows('select external_id from silver.billing_invoice')).toEqual(['1']);
  });
});

describe("a project's own rules", () => {
  it('fires for each subject, with its row in the message', async () => {
    const condition = 'select external_id, amount from {{ref "billing_invoice"}} where amount > {{var "limit" 5}};';
    const rule = { name: 'Large invoice', condition, subject: 'external_id', message: '{external_id} is {amount}' };
    const { hook, project } = await withHook({ rules: [rule] });
    await project.run();
    await project.deliver('a/2.csv', invoices('1,1.00', '2,12345678901234.57')).run();
    expect(hook.told()).toEqual(['firing Large invoice 1', 'cleared Large invoice 1', 'firing Large invoice 2']);
    expect(hook.received[2].text).toBe('2 is 12345678901234.57');
  });

  it('reads a bare condition, a lone boolean and plain rows', async () => {
    const conditions = {
      bare: '(select sum(amount) from silver.billing_invoice) > 5',
      bare_false: '1 > 2',
      unknown: 'null > 2',
      boolean_false: '-- a comment\nselect count(*) > 5 from silver.billing_invoice',
      rows: 'from range(3) as t (n)',
    };
    const { project } = await withHook({
      rules: Object.entries(conditions).map(([name, condition]) => ({ name, condition })),
    });
    await project.run();
    expect(await project.rows('select rule, message from ops.alerts')).toEqual([
      `bare|${conditions.bare}`,
      'rows|n = 0 (and 2 more rows)',
    ]);
  });

  it('alerts on a rule that breaks, and keeps what that rule had found', async () => {
    const { hook, project } = await withHook({ rules: [{ name: 'mine', condition: 'true' }] }, new TestProject());
    await project.run();
    const rules = [
      { name: 'mine', condition: 'select 1 as total where false', message: '{totl}' },
      { name: 'slow', condition: 'from range(100000000000000) where hash(range) = 1', timeout: '50ms' },
      { name: 'wide', condition: 'from range(1001)', subject: 'range' },
    ];
    await project.write('operations.yml', { alerts: { rules } }).run();
    expect(hook.told()).toEqual(['firing mine', 'firing rule_failed mine,slow,wide']);
    expect(hook.received[1].text).toMatch(/did you mean "total".*raise its timeout.*over 1,000 subjects/s);
    project.remove('operations.yml');
    await project.run();
    expect(await project.rows('select distinct status from ops.alerts')).toEqual(['cleared']);
  });

  it('escalates once, and tells the clearing to all who heard', async () => {
    const [team, pager] = [await receiver(), await receiver()];
    const project = new TestProject({ connections: { team: team.connection, pager: pager.connection } });
    const rule = (condition: string) => ({ name: 'r', condition, escalate_after: '30m', escalate_to: 'pager' });
    await project.write('operations.yml', { alerts: { rules: [rule('true')] } }).run();
    travel(0.4);
    await checkAlerts(project.compile());
    expect(pager.told()).toEqual([]);
    travel(0.2);
    for (const _ of [1, 2]) await checkAlerts(project.compile());
    await project.write('operations.yml', { alerts: { rules: [rule('false')] } }).run();
    expect(team.told()).toEqual(['firing r', 'cleared r']);
    expect(pager.told()).toEqual(['escalated r', 'cleared r']);
  });
});

describe('delivery', () => {
  const always = (condition: string, name = 'r') => ({ alerts: { rules: [{ name, condition }] } });

  it('keeps what a channel missed, and sends it in order when it is back', async () => {
    const [down, up] = [await receiver(), await receiver()];
    down.status = 503;
    const project = new TestProject({ connections: { down: down.connection, up: up.connection } });
    const report = await project.write('operations.yml', always('true')).run();
    expect(messages(report)).toMatch(/did not reach down: .* answered 503.*tried 3 times.*tried again/);
    await checkAlerts(project.compile(), { patient: true });
    expect(down.tries).toBe(3);
    await project.write('operations.yml', always('false')).run();
    expect(down.tries).toBe(6);
    expect(messages(report) + (await project.rows('from ops.alert_notices'))).not.toContain('very-secret-token');

    down.status = 200;
    await project.run();
    expect(down.told()).toEqual(['firing r', 'cleared r']);
    expect(up.told()).toEqual(['firing r', 'cleared r']);
    expect(new Set(down.requests.map(({ body }) => JSON.parse(body).id)).size).toBe(2);
  });

  it('gives a notice up after four days, and honours min_severity', async () => {
    const [gone, urgent] = [await receiver(), await receiver('webhook', { min_severity: 'critical' })];
    gone.status = 404;
    const project = new TestProject({ connections: { gone: gone.connection, urgent: urgent.connection } });
    await project.write('operations.yml', always('true')).run();
    travel(97);
    expect(messages(await project.run())).toContain('will not be tried again');
    expect(await project.rows('select channel, status, attempts from ops.alert_notices')).toEqual([
      'gone|dropped|2',
      'urgent|skipped|0',
    ]);
    expect([gone.tries, urgent.tries]).toEqual([2, 0]);
  });

  it("warns on every run of a channel's unset variable", async () => {
    const project = new TestProject({
      connections: { hook: { type: 'slack', url: '{{env_var "BLUEBILL_NOT_SET"}}' } },
    });
    expect(messages(await project.run())).toMatch(/alerts cannot be sent to hook: .*BLUEBILL_NOT_SET is not set/);
  });
});
