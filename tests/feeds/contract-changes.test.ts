import { describe, expect, it } from 'vitest';
import { breakingChanges } from '../../src/runner/contract-review.js';
import { dryRun } from '../../src/runner/dry-run.js';
import { lines, map, messages, money, statuses, TestProject } from '../support/project.js';

const sale = (feed: string, mappings: object[]) => ({
  domain: 'shop',
  document_type: 'sale',
  feed,
  cdc: { mode: 'append' },
  schema: { on_new_column: 'ignore' },
  mappings,
});
const model = (select: string, config = 'materialized="table"') =>
  `{{config ${config}}} select ${select} from {{ref "silver.shop_sale"}}`;
const complete = [map('id'), money(), map('note')];

function shop() {
  return new TestProject()
    .feed('a', sale('a', complete))
    .deliver('a/1.csv', lines('id,amount,note', '007,1.10,x'))
    .write('models/gold/total.sql', model('sum(amount) as total'))
    .write('models/gold/report.sql', 'select total from {{ref "gold.total"}}');
}

describe('a breaking change', () => {
  it('is named first, with its models, and goes ahead once they are mended', async () => {
    const project = shop().write('models/gold/apart.sql', 'select 1 as one');
    await project.run();
    project.feed('a', sale('a', [map('id'), map('note')])).write('models/gold/apart.sql', 'select 2 as one');
    const told =
      /contract.yaml has a breaking change: "amount" is removed.\n {2}gold.total: models\/gold\/total.sql.*amount.*\n {2}downstream: gold.report/;
    const dry = await dryRun(project.compile());
    expect(dry.ok).toBe(false);
    expect(messages(dry)).toMatch(told);

    const report = await project.runFailing({ command: 'build' });
    expect(report.results[0]?.message).toMatch(told);
    expect(statuses(report)).toMatchObject({ 'bronze.shop_sale_a': 'skipped', 'gold.apart': 'success' });
    expect(await project.rows('select amount, total from silver.shop_sale, gold.report')).toEqual(['1.10|1.10']);

    project.write('models/gold/total.sql', model('count(*) as total'));
    expect(messages(await project.run())).toMatch(/"amount" is removed/);
    expect(await project.rows('from gold.report')).toEqual(['1']);
  });

  it('cannot empty a column that another feed still gives, unless that is accepted', async () => {
    const project = shop().feed('b', sale('b', complete)).deliver('b/1.csv', lines('id,amount,note', '8,2.00,y'));
    await project.run();
    project.feed('a', sale('a', [map('id'), map('note')]));
    expect(messages(await project.runFailing())).toMatch(/gold.total: reads "amount", which would be NULL/);
    expect(await project.rows('from gold.report')).toEqual(['3.10']);
    await project.run({ command: 'models', select: ['standard.shop_sale_a'], fullRefresh: true });
    await project.run();
    expect(await project.rows('from gold.report')).toEqual(['2.00']);
  });

  it('cannot retype a column under a model that still binds, or take one that a model has stored', async () => {
    const project = shop()
      .write('models/gold/ids.sql', model('id'))
      .write('models/gold/kept.sql', model('*', 'materialized="incremental" unique_key="_row_id"'));
    await project.run();
    project.feed('a', sale('a', [map('id', 'id', 'bigint'), money(), map('note')]));
    expect(messages(await project.runFailing())).toMatch(
      /"id" changes from string to bigint[\s\S]*gold.ids: reads "id"/,
    );
    project.feed('a', sale('a', [map('id'), money()]));
    expect(messages(await project.runFailing())).toMatch(/gold.kept: has stored "note"/);
    expect(await project.rows('from gold.ids')).toEqual(['007']);
  });

  it.each([
    ['decimal(18,2)', 'decimal(18,4)', false],
    ['integer', 'bigint', false],
    ['bigint', 'decimal(18,2)', false],
    ['date', 'timestamp', false],
    ['decimal(18,4)', 'decimal(18,2)', true],
    ['decimal(18,2)', 'decimal(9,2)', true],
    ['decimal(18,2)', 'double', true],
    ['bigint', 'integer', true],
    ['bigint', 'varchar', true],
    ['timestamp', 'date', true],
  ])('from %s to %s: %s', (from, to, isBreaking) => {
    const node = { columns: [{ name: 'x', type: to }] };
    expect(breakingChanges(node as never, [{ name: 'x', type: from }])).toHaveLength(Number(isBreaking));
  });
});

it('takes an added column and more decimals with no further step', async () => {
  const project = shop().write(
    'models/gold/kept.sql',
    model('* exclude (amount)', 'materialized="incremental" unique_key="id"'),
  );
  await project.run();
  project.deliver('a/2.csv', lines('id,amount,note,till', '008,2.00,y,T1'));
  await project.run();
  const mended = [map('id'), map('amount', 'amount', 'decimal(18,4)'), map('note')];
  project.feed('a', sale('a', [...mended, map('till', 'till', 'string', { default: null })]));
  expect(messages(await project.run())).not.toMatch(/breaking/);
  expect(await project.rows('select id, till, total from gold.kept, gold.report order by id')).toEqual([
    '007|NULL|3.1000',
    '008|T1|3.1000',
  ]);
});
