import { expect, it } from 'vitest';
import { invoice, lines, map, messages, money, statuses, TestProject } from '../support/project.js';
import { sideBySide, versions } from './side-by-side.js';

const TOTALS = `{{config materialized="incremental" unique_key="kind" deleted_when="n = 0"}}
with moves as (select kind, _sign * amount as total, _sign as n from {{changes "silver.billing_invoice"}})
select kind, sum(total) as total, sum(n) as n from {{> with_stored rows="moves" key=(list "kind")}} group by all`;

function project(model = TOTALS, output = {}) {
  const p = new TestProject(output).feed('a', invoice([map('kind'), money()], { cdc: { deleted_when: 'amount = 0' } }));
  let files = 0;
  return {
    p: p.write('models/gold/totals.sql', model),
    deliver: (...rows) => p.deliver(`a/${++files}.csv`, lines('id,kind,amount', ...rows)),
    totals: () => p.rows('select kind, total, n from gold.totals order by all'),
  };
}

it('follows rows that come, move and go, with NULL as a key', async () => {
  const { p, deliver, totals } = project();
  await deliver('1,a,1.10', '2,a,2.00', '3,,4.00', '4,c,8.00').run();
  const report = await deliver('2,b,2.50', '4,c,0', '5,,0.01').run();
  expect(messages(report)).toContain('4 rows merged');
  expect(await totals()).toEqual(['a|1.10|1', 'b|2.50|1', 'NULL|4.01|2']);
  expect(await p.rows('select typeof(n) from gold.totals limit 1')).toEqual(['HUGEINT']);
  expect(statuses(await p.run())['gold.totals']).toBe('no-op');
});

it('sees each change once when it is left out of runs, fails, or its table is compacted', async () => {
  const { p, deliver, totals } = project(
    TOTALS.replace('_sign * amount', "if(kind = 'bad', error('no'), _sign * amount)"),
    { grace_period: '0s' },
  );
  p.write(
    'models/gold/copy.sql',
    `{{config materialized="incremental" unique_key="external_id"}} select external_id, amount from {{changes "billing_invoice"}} where _sign = 1`,
  );
  await deliver('1,a,1.00').run();
  await deliver('1,a,2.00', '2,a,4.00').run({ exclude: ['gold'] });
  await deliver('3,bad,8.00', '1,a,3.00').runFailing();
  await p.cli(0, 'maintain');
  await deliver('3,a,8.00').run();
  expect(await totals()).toEqual(['a|15.00|3']);
  expect(await p.rows('from gold.copy order by all')).toEqual(['1|3.00', '2|4.00', '3|8.00']);
  await deliver('4,b,1.00').run();
  expect(p.files('data/state/changes')).toEqual([]);
});

it('starts over when its SQL changes, its table is rebuilt, or something that it does not follow changes', async () => {
  const { p, deliver, totals } = project(TOTALS.replace('_sign * amount', '_sign * amount * (from {{ref "factor"}})'));
  await deliver('1,a,1.00').write('seeds/factor.csv', 'factor\n2\n').run();
  await deliver('2,a,2.00').write('seeds/factor.csv', 'factor\n10\n').run();
  expect(await totals()).toEqual(['a|30.00|2']);
  await p.run({ command: 'models', select: ['silver'], fullRefresh: true });
  await deliver('3,a,4.00').run();
  expect(await totals()).toEqual(['a|70.00|3']);
  await p.write('models/gold/totals.sql', TOTALS).run();
  expect(await totals()).toEqual(['a|7.00|3']);
});

it('takes updates in each kind of incremental model, and refuses repeated keys, rounding and a loss of rows', async () => {
  const keyed = (config, sql) => versions(`materialized="incremental" unique_key="kind" ${config}`, sql);
  const changes = '{{changes "billing_invoice"}}';
  const deleting = (strategy) =>
    keyed(
      `incremental_strategy="${strategy}" deleted_when="total < 0"`,
      'select kind, amount as total, 1 as n from {{ref "billing_invoice"}}',
    );
  const { p, deliver } = project();
  const { next, rows } = sideBySide(
    {
      plain: ['from {{ref "billing_invoice"}}'],
      // A view keeps no changes, so all its rows count as new.
      on_a_view: [TOTALS.replace('silver.billing_invoice', 'gold.plain')],
      twice: keyed('', `select kind, amount as total, 1 as n from ${changes} where kind = 'a'`),
      finer: keyed(
        '',
        `select kind, amount {{#if is_incremental}}* 0.5{{/if}} as total from ${changes} where _sign = 1`,
      ),
      converted: [...versions('materialized="incremental"', "select 'kept' as kind, 1 as total, 1 as n"), TOTALS],
      merging: deleting('merge'),
      replacing: deleting('delete+insert'),
    },
    p,
  );
  deliver('1,a,1.00', '2,b,2.00', '3,c,-1.00');
  await next();
  deliver('1,a,-1.00');
  const said = await next({ failing: ['twice', 'finer', 'converted'] });
  const totals = ['a|-1.00|1', 'b|2.00|1', 'c|-1.00|1'];
  expect(await rows('on_a_view')).toEqual(totals);
  expect(await rows('merging')).toEqual(['b|2.00|1']);
  expect(await rows('replacing')).toEqual(['b|2.00|1']);
  expect(said('twice')).toContain('more than once');
  expect(await rows('twice')).toEqual(['a|1.00|1']);
  expect(said('finer')).toContain('~ total DECIMAL(18,2) -> DECIMAL(18,3)');
  expect(said('converted')).toContain('--full-refresh');
  expect(await rows('converted')).toEqual(['kept|1|1']);
  await next({ fullRefresh: true, select: ['converted'] });
  expect(await rows('converted')).toEqual(totals);
});

it('refuses settings that it could not honour', () => {
  expect(() => project('from {{changes "billing_invoice"}}').p.compile()).toThrow('needs materialized="incremental"');
  expect(() => project(TOTALS.replace('}}', ' post_hook="select 1"}}')).p.compile()).toThrow('no hooks');
});

it('can be unit tested on given changes', async () => {
  const { p } = project();
  const given = [
    { input: 'this', rows: [{ kind: 'a', total: 5, n: 2 }] },
    { input: "changes('billing_invoice')", rows: [{ kind: 'a', amount: 2, _sign: -1 }] },
  ];
  const test = (total) => ({
    name: `leaves_${total}`,
    model: 'totals',
    overrides: { macros: { is_incremental: true } },
    given,
    expect: { rows: [{ total, n: 1 }] },
  });
  const report = await p.write('models/gold/tests.yml', { unit_tests: [test(3), test(7)] }).runFailing();
  expect(statuses(report)).toMatchObject({ 'unit_test.leaves_3': 'pass', 'unit_test.leaves_7': 'fail' });
});

it('keeps the number of files small over many runs', async () => {
  const { p, deliver, totals } = project(TOTALS, { grace_period: '0s' });
  for (let id = 1; id <= 18; id++) await deliver(`${id},a,1.00`).run();
  expect(await totals()).toEqual(['a|18.00|18']);
  for (const folder of ['bronze', 'standard', 'lake/silver']) expect(p.files(`data/${folder}`).length).toBeLessThan(8);
  await p.run({ command: 'models', select: ['standard+'], fullRefresh: true });
  expect(await totals()).toEqual(['a|18.00|18']);
});
