import { describe, expect, it } from 'vitest';
import { invoice, lines, map, messages, statuses, TestProject } from '../support/project.js';

const matching = {
  reference: 'staff',
  name: { source: 'seller', reference: 'name' },
  output: { seller_code: 'code' },
};
const contract = (rest = {}) => invoice([map('seller')], { matching, ...rest });
const staff = (...rows) => lines('name,code', 'Eva Holm,E', ...rows);
const project = (rest) => new TestProject().write('seeds/staff.csv', staff()).feed('a', contract(rest));
const MATCHES = 'select external_id, seller_code, match_type from silver.billing_invoice order by all';

it('in each mode, an incremental run gives the rows of a full refresh', async () => {
  const expected = {
    latest: ['1|N|similar', '2|NULL|NULL', '3|E|partial'],
    append: ['1|E|exact', '1|N|similar', '2|NULL|NULL', '3|E|partial'],
    latest_file: ['1|N|similar', '3|E|partial'],
  };
  const modes = Object.keys(expected);
  const p = new TestProject().write('seeds/staff.csv', staff('Nils Ekdal,N'));
  const expectMatches = async () => {
    for (const mode of modes) expect(await p.rows(MATCHES.replace('billing', mode)), mode).toEqual(expected[mode]);
  };
  for (const mode of modes) {
    p.feed(
      mode,
      contract({ domain: mode, cdc: { mode }, matching: { ...matching, tiers: ['exact', 'partial', 'similar'] } }),
      { file_date: { regex: '(\\d{4})-(\\d\\d)-(\\d\\d)', order: 'ymd' } },
    ).deliver(`${mode}/a 2025-01-01.csv`, lines('id,seller', '1,Eva Holm', '2,Nobody'));
  }
  await p.run();
  for (const mode of modes) p.deliver(`${mode}/b 2025-01-01.csv`, lines('id,seller', '1,Nils Ekdahl', '3,Holm'));
  const { results } = await p.run();
  for (const mode of modes)
    expect(results.find(({ name }) => name === `silver.${mode}_invoice`).message, mode).toMatch(/ merged, now /);
  await expectMatches();
  await p.run({ fullRefresh: true });
  await expectMatches();
});

it('a change of the reference or the overrides matches old rows again, and nothing else does', async () => {
  const p = project({ matching: { ...matching, reference: 'silver.sellers', overrides: 'decisions' } });
  p.write('models/silver/sellers.sql', 'select * from {{ref "staff"}}');
  p.write('seeds/decisions.csv', lines('seller,code,action'));
  await p.deliver('a/1.csv', lines('id,seller', '1,Nils Ek', '2,Evie', '3,Evie')).run();
  expect(await p.rows('select seller, row_count from quality.billing_invoice_match_review')).toEqual([
    'Evie|2',
    'Nils Ek|1',
  ]);
  expect(statuses(await p.run())['silver.billing_invoice']).toBe('no-op');

  await p.write('seeds/staff.csv', staff('Nils Ek,N')).run();
  expect(await p.rows(MATCHES)).toEqual(['1|N|exact', '2|NULL|NULL', '3|NULL|NULL']);
  await p.write('seeds/decisions.csv', lines('seller,code,action', 'Evie,E,pin')).run();
  expect(await p.rows(MATCHES)).toEqual(['1|N|exact', '2|E|override', '3|E|override']);
});

it('the reference may be another feed, and the document may have lines, history and several feeds', async () => {
  const p = new TestProject();
  const mappings = [map('seller'), map('qty', 'Invoice.itemList.item[].quantity', 'integer')];
  p.feed('a', invoice(mappings, { cdc: { history: true }, matching: { ...matching, reference: 'silver.hr_staff' } }));
  p.feed('b', invoice(mappings, { entity_code: 'N2' }));
  p.feed('hr', { domain: 'hr', document_type: 'staff', mappings: [map('name'), map('code')], cdc: { key: 'code' } });
  p.deliver('a/1.csv', lines('id,seller,qty', '1,Eva Holm,1', '1,Eva Holm,2'));
  p.deliver('b/1.csv', lines('id,seller,qty', '2,Nils Ek,3'));
  await p.deliver('hr/1.csv', staff()).run();
  expect(await p.rows(MATCHES)).toEqual(['1|E|exact', '2|NULL|NULL']);
  await p.deliver('hr/2.csv', lines('name,code', 'Nils Ek,N')).run();
  expect(await p.rows(MATCHES)).toEqual(['1|E|exact', '2|N|exact']);
  expect(await p.rows('select sum(quantity) from silver.billing_invoice_line')).toEqual(['6']);
});

it('a condition that reads the clock matches again on every run', () => {
  const node = (where) =>
    project({ matching: { ...matching, where } })
      .compile()
      .graph.get('silver.billing_invoice');
  expect([node('left_on > current_date').volatile, node('is_active').volatile]).toEqual([true, false]);
});

describe('mistakes', () => {
  it.each([
    [{ reference: 'staf' }, /contract.yaml:\d+:\d+ {2}no model or seed is named "staf"; did you mean "staff"/],
    [{ reference: 'silver.billing_invoice' }, /cannot be matched against itself/],
    [{ name: { source: 'seler', reference: 'name' } }, /needs a header column "seler".*did you mean "seller"/],
    [{ tiers: ['exact', 'similiar'] }, /did you mean "similar"/],
    [{ tiers: ['exact', 'exact'] }, /name each tier once/],
    [{ output: { seller: 'name' } }, /already has a column "seller"/],
    [{ output: { match_type: 'name' } }, /"match_type" is kept/],
    [{ output: {} }, /output needs at least one column/],
    [{ threshold: 85 }, /a number from 0 to 1/],
  ])('in a contract: %j', (change, message) => {
    expect(() => project({ matching: { ...matching, ...change } }).compile()).toThrow(message);
  });

  it('two matchings of one document', () => {
    const p = project().feed('b', contract({ entity_code: 'N2', matching: { ...matching, tiers: ['exact'] } }));
    expect(() => p.compile()).toThrow(/contracts\/b\/contract.yaml.*a document has one matching/);
  });

  it('in a call of the macro', () => {
    const p = new TestProject();
    p.write('models/m.sql', 'with {{> match rows="a" reference="b" name="n" output="c" treshold=0.9}} from matched');
    expect(() => p.compile()).toThrow(/models\/m.sql.*unknown key "treshold"; did you mean "threshold"/);
  });

  it('a column that the reference lacks', async () => {
    const p = project({ matching: { ...matching, output: { seller_code: 'kode' } } });
    expect(messages(await p.runFailing())).toMatch(/contracts\/a\/contract.yaml.*"kode" not found/);
  });
});
