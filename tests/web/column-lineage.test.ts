import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parseQueries } from '../../src/compile/lineage/parse.js';
import { queryLineage } from '../../src/compile/lineage/query.js';
import { copyOf, NOTHING } from '../../src/compile/lineage/relation.js';
import type { Session } from '../../src/core/session.js';
import { buildCatalogue } from '../../src/ops/catalogue/catalogue.js';
import { publishedColumns } from '../../src/ops/catalogue/known-columns.js';
import { Database } from '../../src/store/duckdb/session.js';
import { invoice, lines, map, money, TestProject } from '../support/project.js';

const TABLES = { a: ['id', 'x', 'y'], b: ['id', 'x', 'z'] };

let database: Database;
let session: Session;
beforeAll(async () => {
  database = await Database.open();
  session = await database.session();
  await session.run('create table a (id int, x int, y int); create table b (id int, x int, z int)');
});
afterAll(() => database.close());

async function follow(sql) {
  const tree = (await parseQueries(session, [sql]))(sql);
  return queryLineage(tree, (_schema, table) => {
    if (table === 'open') return { columns: [], others: (name) => copyOf(table, name) };
    return TABLES[table] && { columns: TABLES[table].map((name) => ({ ...copyOf(table, name), name })) };
  });
}

const inputsOf = ({ inputs } = NOTHING) => inputs.map(({ node, column }) => `${node}.${column}`).sort();

/** `=` is a copy, `<` is worked out, `?` is not resolved, and `…` stands for further columns. */
async function summary(sql) {
  const { columns, others } = await follow(sql);
  const parts = columns.map((c) => `${c.name}${c.isCopy ? '=' : '<'}${inputsOf(c)}${c.unresolved ? '?' : ''}`);
  return [...parts, ...(others ? ['…'] : [])].join(' ');
}

describe('hand-written SQL', () => {
  it.each([
    ['select X, y + 1 as v, 2 as c, count(*) as n from a group by all', 'X=a.x v<a.y c< n<'],
    ['from a', 'id=a.id x=a.x y=a.y'],
    ['select x + 1 as v, v * y as w from a', 'v<a.x w<a.x,a.y'],
    ['select y as x, x as v from a', 'x=a.y v=a.x'],
    ['select * from a join b using (id)', 'id=a.id x=a.x y=a.y x_1=b.x z=b.z'],
    ['select id from a right join b using (id)', 'id=b.id'],
    ['select id, b.id as own from a full join b using (id)', 'id=a.id,b.id own=b.id'],
    ['from a natural join b', 'id=a.id x=a.x y=a.y z=b.z'],
    ['from a semi join b using (id)', 'id=a.id x=a.x y=a.y'],
    ['select * exclude (id) replace (x * y as x) rename (y as v) from a', 'x<a.x,a.y v=a.y'],
    ['select * exclude (b.x, b.id) from a, b', 'id=a.id x=a.x y=a.y z=b.z'],
    ['select b.* from a, b', 'id=b.id x=b.x z=b.z'],
    ['select main.a.x from main.a', 'x=a.x'],
    ['with a (p, q) as (select z, x from b) select p, q from a', 'p=b.z q=b.x'],
    ['select t.p from (select y from a) as t (p)', 'p=a.y'],
    ['select x, y from a union all select z, id from b union all select 1, x from b', 'x<a.x,b.z y=a.y,b.id,b.x'],
    ['select x, y from a union all by name select z, x from b', 'x=a.x,b.x y=a.y z=b.z'],
    ['select x from a except select z from b', 'x=a.x'],
    ['select sum(x) filter (y > 0) over (partition by id) as v from a', 'v<a.id,a.x,a.y'],
    ['select sum(x) over w as v from a window w as (order by y)', 'v<a.x,a.y'],
    ['select case when y > 0 then x end as v from a', 'v<a.x,a.y'],
    ['select (select max(z + y) from b where b.id = a.id) as v from a', 'v<a.y,b.z'],
    ['select x in (select z from b) as v from a', 'v<a.x,b.z'],
    ['select v from a, (select a.x + 1 as v)', 'v<a.x'],
    ['select v from a, unnest([x, y]) as t (v)', 'v<a.x,a.y'],
    ['select list_transform([y], x -> x + id) as v, list_filter([1], lambda x: x > y) as w from a', 'v<a.id,a.y w<a.y'],
    ['select [id + y for id in [x]] as v from a', 'v<a.x,a.y'],
    [`select j -> 'k' as v from (select to_json(x) as j from a)`, 'v<a.x'],
    [`select s.k as v from (select {'k': x} as s from a)`, 'v<a.x'],
    ['select x.abs() as v, a.y.abs() as w, current_date as d, #3 as p from a', 'v<a.x w<a.y d< p=a.y'],
    ['select hash(a) as v from a', 'v<a.id,a.x,a.y'],
    [`select max(columns('^x|y')) from a`, 'x<a.x y<a.y'],
    ['select coalesce(*columns(* exclude (id))) as v from a', 'v<a.x,a.y'],
    ['select p from (values (1), (2)) as t (p)', 'p<'],
    ['select 1e999 as v', 'v<'],
    [
      'with recursive r (p, q, s) as (select id, x, y from a union all select q, s, s from r where false) select p from r',
      'p=a.id,a.x,a.y',
    ],
  ])('follows %s', async (sql, expected) => {
    expect(await summary(sql)).toBe(expected);
    const names = (await follow(sql)).columns.map(({ name }) => name.toLowerCase());
    expect(names).toEqual((await session.describe(`from (${sql})`)).map(({ name }) => name.toLowerCase()));
  });

  it.each([
    ['select p, y from open, a', 'p=open.p y=a.y'],
    ['select *, 1 as c from open', 'c< …'],
    ['select p from open, open as again', 'p<?'],
    ['select 1 as p, p as q from open', 'p< q<?'],
    [`select p, y from read_csv('f.csv'), a`, 'p<? y=a.y'],
    ['select p from elsewhere', 'p<?'],
    ['select x from a union all select * from open', 'x<a.x?'],
    [`select columns(c -> c like 'x%') from a`, '…'],
    [`select * like 'x%' from a`, '…'],
    ['pivot a on x using sum(y)', '…'],
    ['select v from (unpivot a on x, y into name k value v)', 'v<?'],
    ['select nothing from a', 'nothing<?'],
    ['selec x', '…'],
  ])('marks what it cannot know of %s', async (sql, expected) => {
    expect(await summary(sql)).toBe(expected);
  });

  it('names exactly the columns whose values reach each result', async () => {
    // Each column holds one bit and every expression is an OR, so a result spells out where it came from.
    const all = ['a.x', 'a.y', 'b.x', 'b.z'];
    await session.run('insert into a values (0, 1, 2); insert into b values (0, 4, 8)');
    const or = (names) => fc.subarray(names, { minLength: 1 }).map((chosen) => chosen.join(' | '));
    const { query } = fc.letrec((tie) => ({
      query: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom('select x as p, y as q from a', 'select z as p, x as q from b'),
        fc
          .tuple(or(['p', 'q']), or(['p', 'q']), tie('query'))
          .map(([e, f, t]) => `select ${e} as p, ${f} as q from (${t})`),
        fc.tuple(or(['p', 'q']), tie('query')).map(([e, t]) => `with t as (${t}) select * replace (${e} as q) from t`),
        fc.tuple(or(['r', 's']), tie('query')).map(([e, t]) => `select ${e} as p, p | s as q from (${t}) as t (s, r)`),
        fc
          .tuple(or(['l.p', 'l.q', 'r.p', 'r.q']), tie('query'), tie('query'))
          .map(([e, l, r]) => `select ${e} as p, r.q from (${l}) as l, (${r}) as r`),
        fc
          .tuple(tie('query'), fc.constantFrom('', 'by name'), tie('query'))
          .map(([l, how, r]) => `(${l}) union all ${how} (select q, p from (${r}))`),
      ),
    }));
    await fc.assert(
      fc.asyncProperty(query, async (sql) => {
        const [bits] = await session.rows(`select bit_or(p) as p, bit_or(q) as q from (${sql})`);
        const expected = ['p', 'q'].map((name) => all.filter((_column, bit) => bits[name] & (1 << bit)));
        expect((await follow(sql)).columns.map(inputsOf)).toEqual(expected);
      }),
      { seed: Number(process.env.SEED ?? 9), numRuns: Number(process.env.RUNS ?? 100) },
    );
  });
});

it('runs from a delivered column through transform, contract and models, before a run and after', async () => {
  const project = new TestProject()
    .feed(
      'invoice',
      invoice([
        map('units', 'Invoice.itemList.item[].quantity', 'integer'),
        money('price', { target_column: 'Invoice.itemList.item[].rate', description: 'Per unit.' }),
        {
          expression: 'quantity * rate',
          target_column: 'Invoice.itemList.item[].amount',
          target_type: 'decimal(18,2)',
        },
      ]),
    )
    .write('contracts/invoice/transform.sql', 'select *, sign || qty as units from {{input}}')
    .write('seeds/rates.csv', lines('factor', '2'))
    .write('models/gold/lines.sql', '{{config materialized="ephemeral"}}\nselect * from {{ref "billing_invoice_line"}}')
    .write(
      'models/gold/total.sql',
      lines(
        '-- Räkenskapsår, åäö åäö åäö åäö åäö åäö åäö åäö',
        'select',
        '  rate,',
        '  sum(amount * factor) as total, max(rate)',
        'from {{ref "lines"}}, {{ref "rates"}} group by all',
      ),
    )
    .write('models/gold/wide.sql', '{{config materialized="table"}}\npivot {{ref "rates"}} on factor using count(*)')
    .deliver('invoice/1.csv', lines('id,sign,qty,price', 'A,-,2,1.50'));

  async function columnsNow() {
    const compiled = project.compile();
    const { nodes } = await buildCatalogue(compiled, await publishedColumns(compiled.project.target));
    const column = (node, name) => nodes.find((n) => n.name === node).columns.find((c) => c.name === name);
    const roots = (node, name) => {
      const { inputs } = column(node, name);
      return inputs.length > 0 ? inputs.flatMap((input) => roots(input.node, input.column)) : [`${node}.${name}`];
    };
    expect(roots('gold.total', 'total').sort()).toEqual([
      ...['price', 'qty', 'sign'].map((name) => `bronze.billing_north_n1_invoice.${name}`),
      'reference.rates.factor',
    ]);
    expect(column('gold.total', 'total')).toMatchObject({ line: 4, is_copy: false });
    expect(column('gold.total', 'rate')).toMatchObject({
      type: 'DECIMAL(18,2)',
      description: 'Per unit.',
      is_copy: true,
    });
    expect(column('standard.billing_north_n1_invoice', 'amount').rule).toBe('quantity * rate');
    return column;
  }

  await columnsNow();
  await project.run();
  const column = await columnsNow();
  expect(column('gold.total', 'max(rate)').inputs).toEqual([{ node: 'gold.lines', column: 'rate' }]);
  expect(column('gold.wide', '2')).toMatchObject({
    inputs: [],
    unresolved: 'the columns of a pivot depend on its data',
  });
});
