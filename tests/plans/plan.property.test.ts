import fc from 'fast-check';
import { expect, it } from 'vitest';
import { run } from '../../src/index.js';
import { close, undo } from '../../src/ops/decisions/commands.js';
import type { Billing } from '../push/support.js';
import { approvePlan, BY, books, invoices, payments, plan, REQUIRED } from './support.js';

const ROUNDS = Number(process.env.ROUNDS ?? 4);
const SEEDS = Array.from({ length: Number(process.env.RUNS ?? 1) }, (_, at) => Number(process.env.SEED ?? 1) + at);

/** By external id, each transaction's date and amount. */
function booked(p: Billing) {
  const transactions = p.netsuite.account.records.filter(({ externalId }) => !/-(CUS|ITM)-/.test(externalId));
  return new Map(
    transactions.map(({ externalId, fields: { tranDate, payment, itemList } }) => [
      externalId,
      payment ? ` ${payment}` : `${tranDate} ${itemList[0].amount}`,
    ]),
  );
}

function listed(p: Billing, planId: string) {
  const rows = p.read(`target/plan/${planId}/push.csv`).trim().split('\n').slice(1);
  return rows
    .map((row) => row.split(','))
    .map(([id, action, date, , amount]) => `${id} ${action === 'delete' ? 'gone' : `${date} ${amount}`}`);
}

it.each(SEEDS)('NetSuite gets only what was approved, and a run does what its plan said (seed %i)', async (seed) => {
  const draws = fc.sample(fc.nat(), { seed, numRuns: 100 * ROUNDS, unbiased: true });
  const pick = <T>(...choices: T[]) => choices[(draws.pop() ?? 0) % choices.length];
  const p = (await books()).pushWith({ ...REQUIRED, on_closed: pick('hold', 'redate') });
  const plans: string[] = [];
  const standing = new Map<number, string[]>();
  let total = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const changed = ['1', '2', '3', '4', '5'].filter(() => round === 0 || pick(true, true, false));
    const row = (id: string) =>
      `${id},${pick('10.00', '20.00')},date=${pick('2025-10-05', '2025-11-05', '2025-11-05')},gone=${id > '2' && pick(true, false, false)}`;
    if (changed.length > 0) invoices(p, ...changed.map(row));
    payments(p, `${pick(1, 2)},${pick('1.00', '2.00')},${pick(1, 2)},${pick(true, false, false, false)}`);
    const step = pick('close', 'undo', 'approve an old plan', 'nothing');
    if (step === 'close') standing.set((await close(p.compile(), { through: '2025-10-31' }, BY)).decision_id, []);
    if (step === 'undo' && standing.size > 0) {
      const decision_id = pick(...standing.keys());
      await undo(p.compile(), { decision_id }, BY);
      standing.delete(decision_id);
    }
    if (step === 'approve an old plan' && plans.length > 0) {
      const old = pick(...plans);
      standing.set(await approvePlan(p, old), listed(p, old));
    }

    const { plan_id, push, needs_approval, ok } = await plan(p);
    plans.push(plan_id);
    const isApproved = pick(true, true, false);
    if (isApproved) standing.set(await approvePlan(p, plan_id), listed(p, plan_id));
    const before = booked(p);
    const report = await run(p.compile());
    const after = booked(p);

    expect([ok, report.ok], `round ${round}`).toEqual([true, true]);
    for (const id of new Set([...before.keys(), ...after.keys()])) {
      if (before.get(id) === after.get(id)) continue;
      const version = `${id} ${after.get(id) ?? 'gone'}`;
      const cover = [...standing.values()].find((versions) => versions.includes(version));
      expect(cover, `round ${round}: ${version}`).toBeDefined();
      // One approval pays for one change.
      cover.splice(cover.indexOf(version), 1);
      total++;
    }
    const log = `ops.push_log where run_id = ${report.run_id} and status in ('saved', 'deleted')`;
    const counts = ['create', 'update', 'delete'].map((action) => `count(*) filter (action = '${action}')`);
    if (isApproved || needs_approval === 0)
      expect(await p.rows(`select ${counts} from ${log}`), `round ${round}`).toEqual([Object.values(push).join('|')]);
    expect(
      await p.rows("select count(*) from ops.push_open where status = 'awaiting_approval'"),
      `round ${round}`,
    ).toEqual([String(isApproved ? 0 : needs_approval)]);
  }
  expect(total).toBeGreaterThan(0);
});
