import { expect, it, onTestFinished } from 'vitest';
import { literal } from '../../src/core/sql.js';
import { Database } from '../../src/store/duckdb/session.js';
import { databaseSettings } from '../../src/store/duckdb/settings.js';
import { messages, statuses, TestProject } from '../support/project.js';

const table = (sql, config = '') => `{{config materialized="table" ${config}}}\n${sql}`;
const sum = (value) => `select 1 as id, ${value}::decimal(18,2) + ${value}::decimal(18,2) as amount`;

it('SQL that was written for DuckDB 1.5 keeps its meaning', async () => {
  const cases = {
    "'abc' ~ 'b'": 'false',
    "'abc' !~ 'b'": 'true',
    '1 // 0': 'NULL',
    '1 % 0': 'NULL',
    'list_transform([1], x -> x + 1)': '[2]',
  };
  const select = `select ${Object.keys(cases).map((sql, at) => `${sql} as c${at}`)}, null as nothing`;
  const p = new TestProject().write('models/gold/t.sql', table(select)).write('models/gold/v.sql', select);
  await p.run();
  for (const name of ['t', 'v']) {
    expect(await p.rows(`from gold.${name}`)).toEqual([`${Object.values(cases).join('|')}|NULL`]);
    expect(await p.rows(`select column_type from (describe select nothing from gold.${name})`)).toEqual(['INTEGER']);
  }
});

it('a view keeps the arguments of lag and of named calls once the store has been closed', async () => {
  const view = `select i, lag(i, 2, -1) over (order by i) as back, struct_insert({ a: i }, b := 2).b as b, 'ab' ~ 'a' as part from range(3) as t(i)`;
  const p = new TestProject().write('models/gold/v.sql', view);
  await p.run();
  await p.write('models/gold/t.sql', table('from {{ref "v"}}')).run({ select: ['t'] });
  for (const name of ['t', 'v'])
    expect(await p.rows(`from gold.${name} order by i`)).toEqual(['0|-1|2|false', '1|-1|2|false', '2|0|2|false']);
});

it('a join and a window over fifty Parquet inputs fit in little memory', async () => {
  const p = new TestProject();
  const file = literal(p.path('one.parquet'));
  const inputs = Array.from({ length: 50 }, (_, feed) => `select ${feed} as feed, * from read_parquet(${file})`);
  const database = await Database.open(':memory:', {
    ...databaseSettings(p.compile().project.target, p.path('spill')),
    memory_limit: '200MB',
    threads: '2',
  });
  onTestFinished(() => database.close());
  const found = await database.use(async (session) => {
    await session.run(
      `copy (select range as id, 'name ' || id as name from range(40000)) to ${file} (row_group_size 4096)`,
    );
    return session.rows(`
      select feed, count(*) as rows
      from (
        from (${inputs.join(' union all ')})
        semi join range(1000000) on hash(id, feed) % 1000000 = range
        qualify row_number() over (partition by name order by feed) = 2
      )
      group by all`);
  });
  expect(found).toEqual([{ feed: 1, rows: 40000 }]);
});

it('a sum of decimals still fits an enforced contract or a stored column of 18 digits, unless its value does not', async () => {
  const incremental = '{{config materialized="incremental" unique_key="id" on_schema_change="fail"}}\n';
  const columns = [
    { name: 'id', data_type: 'integer' },
    { name: 'amount', data_type: 'decimal(18,2)' },
  ];
  const p = new TestProject()
    .write('models/gold/m.yml', { models: [{ name: 'promised', config: { contract: { enforced: true } }, columns }] })
    .write('models/gold/stored.sql', `${incremental}select 1 as id, 1::decimal(18,2) as amount`);
  const add = (value) => p.write('models/gold/promised.sql', table(sum(value)));
  await add(1).run();
  await add(1.25)
    .write('models/gold/stored.sql', incremental + sum(1.25))
    .run();
  const amounts = () => p.rows('select amount, typeof(amount) from (from gold.promised union all from gold.stored)');
  expect(await amounts()).toEqual(['2.50|DECIMAL(18,2)', '2.50|DECIMAL(18,2)']);

  const large = '9999999999999999';
  const report = await add(large)
    .write('models/gold/stored.sql', incremental + sum(large))
    .runFailing();
  expect(statuses(report), messages(report)).toEqual({ 'gold.promised': 'error', 'gold.stored': 'error' });
  expect(await amounts()).toEqual(['2.50|DECIMAL(18,2)', '2.50|DECIMAL(18,2)']);
});
