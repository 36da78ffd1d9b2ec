import fs from 'node:fs';
import { expect, test } from 'vitest';
import { verifyStore } from '../../src/ops/debug/verify.js';
import { approve, close, erase, undo } from '../../src/ops/decisions/commands.js';
import { projectStatus } from '../../src/ops/health/status.js';
import { configure, receiver } from '../operations/support.js';
import { checkout, map, messages } from '../support/project.js';
import {
  amountOf,
  approvePlan,
  awaiting,
  BY,
  books,
  INVOICE_MAPPINGS,
  invoices,
  payments,
  plan,
  postedFixture,
  REQUIRED,
  SETTINGS,
  sent,
} from './support.js';

const posted = postedFixture();

test('creates, updates and deletions wait, with one notice until more comes, and go or are resent only once approved', async () => {
  const p = await posted();
  const hook = await receiver();
  configure(p, { connections: { hook: hook.connection } });
  invoices(p, '1,150.00', '2,200.00,gone=true', '4,40.00', 'C1,-7.05').send('customer', 'id,name', '3,Cedar');
  await p.run();
  expect(p.written()).toEqual(['N1-CUS-3']);
  expect(await awaiting(p)).toEqual(['INV-1 update', 'INV-2 delete', 'INV-4 create', 'INV-C1 create']);
  const status = await projectStatus(p.compile());
  expect(status.health).toBe('warning');
  expect(status.awaiting_approval.map(({ amount }) => amount)).toEqual(['-7.05', '40.00', '200.00', '150.00']);

  await p.run({ push: { retryFailed: true } });
  expect(sent(p)).toEqual([]);
  const notice = 'push_awaiting_approval push.billing_invoice';
  expect(hook.told()).toEqual([`firing ${notice}`]);
  await invoices(p, '5,50.00').run();
  expect(hook.told()).toEqual([`firing ${notice}`, `firing ${notice}`]);
  expect((await projectStatus(p.compile())).alerts).toHaveLength(1);

  const { plan_id } = await plan(p);
  const { stdout } = await p.cli(0, 'approve', plan_id, '--by', 'kim', '--json');
  p.remove('target');
  await p.run();
  expect(sent(p)).toEqual(['INV-1', 'INV-2', 'INV-4', 'INV-5', 'INV-C1']);
  expect(await p.open()).toEqual([]);
  expect(hook.told().slice(2)).toEqual([`cleared ${notice}`]);
  expect(await p.rows('select decision_id, kind, decided_by, reason from ops.decisions')).toEqual([
    `${JSON.parse(stdout).decision_id}|approve|kim|NULL`,
  ]);
  expect(
    await p.rows("select status, message from ops.push_log where external_id = 'N1-INV-4' order by run_id"),
  ).toEqual([
    'awaiting_approval|no approved plan has this version; run: bluebill plan',
    'saved|approved in decision 1',
  ]);
  expect((await p.cli(0, 'trace', 'N1-INV-4')).text).toContain(`decision 1: kim approved plan ${plan_id}`);

  // Invoice 3 and its payment went before approval was turned on.
  p.netsuite.account.save('CustomerPayment', 'N1-PAY-3', { ...p.record('N1-PAY-3').fields, payment: '31.00' });
  await p.run({ command: 'push', push: { resend: true } });
  expect(sent(p)).toEqual(['INV-1', 'INV-4', 'INV-5', 'INV-C1']);
  expect(await awaiting(p)).toEqual(['PAY-3 update']);
});

test('an approval is spent by a later version, also when state/ is lost, and nothing unchanged needs another', async () => {
  const p = await posted();
  await approvePlan(invoices(p, '1,10.00'));
  await p.run();
  await approvePlan(invoices(p, '1,20.00', '4,40.00'));
  await p.run();
  await invoices(p, '1,10.00').run();
  expect(sent(p)).toEqual(['INV-1', 'INV-1', 'INV-4']);

  p.remove('data/state');
  await p.run();
  expect(sent(p)).toEqual(['INV-4']);
  expect(await p.open()).toEqual(['N1-INV-1|awaiting_approval|NOT_APPROVED']);
  expect(await awaiting(p)).toEqual(['INV-1 update']);
  expect(amountOf(p, 'INV-1')).toBe('20.00');
});

test('an old plan sends nothing that the source no longer says, and deletes no more than it showed', async () => {
  const p = await posted();
  const old = await plan(invoices(p, '1,100.00,gone=true', '2,210.00', '4,4.00'));
  const current = await plan(invoices(p, '1,9000.00', '2,200.00', '4,44.00'));
  await approvePlan(p, current.plan_id);
  await approvePlan(p, old.plan_id);
  await invoices(p, '3,333.00').run();
  expect(sent(p)).toEqual(['INV-1', 'INV-4']);
  expect(amountOf(p, 'INV-4')).toBe('44.00');
  await invoices(p, '1,9000.00,gone=true', '3,300.00').run();
  expect(sent(p)).toEqual([]);
  expect(await p.open()).toEqual(['N1-INV-1|awaiting_approval|NOT_APPROVED']);
});

test('what an earlier push left over waits too, whatever the plan macro says, until approval is turned off', async () => {
  const p = await posted({ reject: ['N1-INV-4'] });
  payments(invoices(p, '4,40.00'), '4,4.00,4').pushWith(SETTINGS);
  await p.runFailing();
  p.written();
  const macro = fs.readFileSync(`${checkout}/macros/netsuite/push/netsuite_push_plan.sql`, 'utf8');
  p.write('macros/netsuite_push_plan.sql', `select * replace ('CUS' as kind, 0 as amount) from (\n${macro}\n)`);
  await p.pushWith(REQUIRED).run({ push: { retryFailed: true } });
  expect(sent(p)).toEqual([]);
  expect(await awaiting(p)).toEqual(['INV-4 create', 'PAY-4 create']);

  p.remove('macros');
  await p.pushWith(SETTINGS).runFailing();
  expect(sent(p)).toEqual(['INV-4']);
});

test('holds for more decimals but not for another date or reference, and what depends on a waiting record waits', async () => {
  const p = await posted();
  invoices(p, '3,300.00,gone=true', '4,40.00', '5,50.00,date=2025-10-05', '6,60.00,currency=USD');
  await approvePlan(payments(p, '5,5.00,5'));
  await close(p.compile(), { through: '2025-10-31' }, BY);
  const wider = INVOICE_MAPPINGS.map((one) => ({ ...one, target_type: one.target_type.replace('18,2', '18,4') }));
  payments(p, '3,30.00,3,true').contract('invoice', wider, { cdc: { deleted_when: 'gone' } });
  const references = { currency: { EUR: '1', USD: '3' } };
  await p.pushWith({ ...REQUIRED, on_closed: 'redate', references }).run();
  expect(sent(p)).toEqual(['INV-4']);
  expect(await awaiting(p)).toEqual(['INV-5 create', 'INV-6 create', 'PAY-3 delete']);
  expect(await p.rows("select external_id, message from ops.push_open where status = 'waiting' order by 1")).toEqual([
    'N1-INV-3|N1-PAY-3 is applied to it, and awaits approval',
    'N1-PAY-5|it refers to N1-INV-5, which awaits approval',
  ]);
  await approvePlan(p);
  await p.run();
  expect(p.record('N1-INV-5').fields.tranDate).toBe('2025-11-01');
  expect(await p.open()).toEqual([]);
});

test('an interrupted push goes on under its approval, and stops when that is undone', async () => {
  const p = (await posted()).connect({ batch_size: 1, concurrency: 1 });
  const decision_id = await approvePlan(invoices(p, '4,4.00', '5,5.00', '6,6.00', '7,7.00'));
  const record = p.netsuite.onExchange;
  for (const last of ['N1-INV-4', 'N1-INV-5']) {
    const stop = new AbortController();
    p.netsuite.onExchange = () => p.stored.includes(last) && stop.abort();
    await p.runFailing({ signal: stop.signal });
  }
  p.netsuite.onExchange = record;
  await undo(p.compile(), { decision_id }, BY);
  await p.run();
  expect(sent(p)).toEqual([]);
  expect(await p.open()).toEqual([
    'N1-INV-6|awaiting_approval|NOT_APPROVED',
    'N1-INV-7|awaiting_approval|NOT_APPROVED',
  ]);
});

test('an unknown, edited or foreign plan is refused, and a damaged list approves nothing', async () => {
  const p = await posted();
  const { plan_id } = await plan(invoices(p, '4,40.00'));
  const refusal = (id: string) => expect(approvePlan(p, id)).rejects;
  await refusal('../..').toThrow('there is no plan');
  const list = `target/plan/${plan_id}/push.csv`;
  const original = p.read(list);
  p.write(list, original.replaceAll('40.00', '4.00'));
  await refusal(plan_id).toThrow('has been edited');
  p.write(list, original).connect({ account: '999' });
  await refusal(plan_id).toThrow('which dev does not push to now');
  p.connect().write('profiles.yml', p.read('profiles.yml').replace('dev:', 'prod:'));
  fs.renameSync(p.path('data'), p.path('kept'));
  await refusal(plan_id).toThrow('was made for target dev');
  fs.renameSync(p.path('kept'), p.path('data'));
  await approve(p.connect().compile(), { plan_id }, { dryRun: true });
  expect(fs.existsSync(p.path('data/raw/_decisions'))).toBe(false);

  await approvePlan(p, plan_id);
  const file = `data/raw/_decisions/${p.files('data/raw/_decisions').at(-1)}`;
  p.write(file, `${p.read(file)}\n`);
  expect(messages(await p.run())).toMatch(/approved-\w+\.csv is damaged, so decision 1 approves nothing/);
  expect(sent(p)).toEqual([]);
  expect((await verifyStore(p.compile().project.target)).find(({ name }) => name === 'raw')?.status).toBe('fail');
});

test('an approved plan confirms what max_changes stopped, and nothing that has changed since', async () => {
  const p = (await posted()).pushWith({ ...SETTINGS, max_changes: 0 });
  invoices(p, '4,10.00').send('customer', 'id,name', '3,Cedar');
  const reviewed = await plan(p);
  expect([reviewed.ok, reviewed.pushes[0].stop.code]).toEqual([false, 'MAX_CHANGES']);
  await approvePlan(p, reviewed.plan_id);
  expect(messages(await invoices(p, '4,90000.00').runFailing())).toMatch(/1 record would change.*bluebill approve/);
  expect(p.written()).toEqual([]);
  await invoices(p, '4,10.00').run();
  expect(p.written()).toEqual(['N1-CUS-3', 'N1-INV-4']);
});

test('personal values stay out of a plan, and their erasure needs no approval', async () => {
  const p = await books();
  const memo = map('memo', 'Invoice.memo', 'string', { default: null, personal: true });
  p.contract('invoice', [...INVOICE_MAPPINGS.filter(({ source_column }) => source_column !== 'memo'), memo]);
  await invoices(p, '1,10.00,memo=for Ada Quill', '2,20.00,memo=for Bo Renner').run();
  const report = await plan(invoices(p, '2,25.00,memo=for Bo Sandoval').pushWith(REQUIRED));
  expect(report.pushes[0].fields.map(({ field, to }) => `${field} ${to}`)).toEqual([
    'itemList.amount 25.00',
    'memo (personal)',
  ]);
  const folder = p.files('target/plan').map((name) => p.read(`target/plan/${name}`));
  expect(JSON.stringify([report, folder])).not.toMatch(/Renner|Sandoval/);

  await erase(
    p.compile(),
    [
      { document: 'billing_invoice', key: ['1'] },
      { document: 'billing_invoice', key: ['2'] },
    ],
    BY,
  );
  await p.run();
  expect(JSON.stringify(p.netsuite.account.records)).not.toMatch(/Quill|Renner|Sandoval/);
  expect(amountOf(p, 'INV-2')).toBe('20.00');
  expect(await awaiting(p)).toEqual(['INV-2 update']);
});
