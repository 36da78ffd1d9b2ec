import { expect, it } from 'vitest';
import { correct, undo } from '../../src/index.js';
import { WHY } from '../decisions/support.js';
import { event } from '../support/events.js';
import { invoice, lines, map, messages, money, TestProject } from '../support/project.js';

// DuckDB's hash() gives these the same value, as it does 0.00 and -0.01 in a wide decimal.
const [ONE, OTHER] = ['INV-0009-2025-01', 'INV-0000-2025-04'];
const WIDE = 'decimal(24,2)';

it('the values of these tests share a hash', async () => {
  const p = new TestProject().write(
    'models/gold/same.sql',
    `select hash('${ONE}') = hash('${OTHER}') as ids, hash(0::${WIDE}) = hash(-0.01::${WIDE}) as amounts`,
  );
  await p.run();
  expect(await p.rows('from gold.same')).toEqual(['true|true']);
});

it('the warning on lines that disagree tells documents and values apart', async () => {
  const mappings = [map('order'), map('total', 'total', WIDE), map('amount', 'lines[].amount', WIDE)];
  const p = new TestProject().feed('a', invoice(mappings));
  const told = async (file, ...rows) => messages(await p.deliver(file, lines('id,order,total,amount', ...rows)).run());
  expect(await told('a/1.csv', `${ONE},A,1.00,1.00`, `${OTHER},B,2.00,2.00`)).not.toContain('disagree');
  expect(await told('a/2.csv', `1,${ONE},1.00,1.00`, `1,${OTHER},1.00,2.00`)).toMatch(/disagree .* in "order"/);
  expect(await told('a/3.csv', '2,A,0.00,1.00', '2,A,-0.01,2.00')).toMatch(/disagree .* in "total"/);
});

it('a correction and its undo reach silver', async () => {
  const p = new TestProject().feed('a', invoice([map('order'), map('amount', 'amount', WIDE)]));
  await p.deliver('a/1.csv', lines('id,order,amount', `${ONE},${ONE},0.00`, `${OTHER},B,1.00`)).run();
  const silver = async () => {
    await p.run();
    return p.rows('select "order", amount from silver.billing_invoice order by amount');
  };
  const set = { order: OTHER, amount: '-0.01' };
  const { decision_id } = await correct(p.compile(), { file: '1.csv', row: 1, set }, WHY);
  expect(await silver()).toEqual([`${OTHER}|-0.01`, 'B|1.00']);
  await undo(p.compile(), { decision_id }, WHY);
  expect(await silver()).toEqual([`${ONE}|0.00`, 'B|1.00']);
});

it("one key's later event does not hide that another's log started lower", async () => {
  const p = new TestProject().feed('a', invoice([money()]), { format: 'debezium' });
  const at = (lsn, seconds, id) => event('u', lsn, { id, amount: `${seconds}.00` }, { ts_ms: seconds * 1000 });
  p.deliver('a/1.jsonl', lines(at(900, 1, ONE), at(5, 60, ONE), at(950, 70, OTHER)));
  expect(messages(await p.runFailing())).toContain('cdc.log_restarts: ["1970-01-01T00:01:00.000Z"]');
});

it("readers see a test's latest failures", async () => {
  const p = new TestProject();
  // These share a hash as the text of a row.
  for (const id of ['INV-0003-2025-03', 'INV-0008-2025-08']) {
    await p.write('tests/data/none.sql', `select '${id}' as ref`).runFailing();
    expect(await p.rows('from test_failures.none')).toEqual([id]);
  }
});
