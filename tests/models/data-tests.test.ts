import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { describe, expect, it } from 'vitest';
import { invoice, lines, map, messages, money, statuses, TestProject } from '../support/project.js';

const MODEL =
  "from (values (1, 'a', 5, date '2025-01-01'), (2, 'a', 0, date '2025-06-01'), (3, null, -5, null), (4, null, null, null)) t(id, \"the kind\", n, day)";

function tested(tests) {
  const named = tests.map(([test], index) => {
    const [name, body] = Object.entries(test)[0];
    return { [name]: { name: `t${index}`, ...body } };
  });
  return new TestProject()
    .write('models/gold/m.sql', MODEL)
    .write('models/gold/m.yml', { models: [{ name: 'm', data_tests: named }] });
}

it('generic tests count what dbt counts', async () => {
  const n = { column_name: 'n' };
  const cases = [
    [{ unique: { column_name: 'the kind' } }, 'fail 1'],
    [{ unique: n }, 'pass 0'],
    [{ unique: { column_name: 'abs(n)' } }, 'fail 1'],
    [{ not_null: { column_name: 'the kind' } }, 'fail 2'],
    [{ not_null: { column_name: 'the kind', where: 'id < 3' } }, 'pass 0'],
    [{ not_null: { column_name: 'the kind', config: { severity: 'warn' } } }, 'warn 2'],
    [{ not_null: { column_name: 'the kind', config: { error_if: '>2' } } }, 'warn 2'],
    [{ not_null: { column_name: 'the kind', error_if: '>5', warn_if: '>=3' } }, 'pass 2'],
    [{ accepted_values: { ...n, arguments: { values: [0, 5, null] } } }, 'fail 1'],
    [{ accepted_values: { ...n, values: [0, 5, '0 - 5'], quote: false } }, 'pass 0'],
    [{ relationships: { ...n, to: "ref('m')", field: 'id' } }, 'fail 3'],
    [{ expression: { expression: 'n > id' } }, 'fail 2'],
    [{ 'dbt_utils.expression_is_true': { ...n, expression: '>= -5' } }, 'pass 0'],
    [{ range: { ...n, min_value: 0 } }, 'fail 1'],
    [{ range: { ...n, min_value: 0, max_value: 5, inclusive: false } }, 'fail 3'],
    [{ range: { column_name: 'day', max_value: '2025-03-01' } }, 'fail 1'],
    [{ unique_combination: { columns: ['the kind', 'day'] } }, 'fail 1'],
    [{ 'dbt_utils.unique_combination_of_columns': { combination_of_columns: ['id', 'day'] } }, 'pass 0'],
    [{ row_count: { min_value: 1, max_value: 4 } }, 'pass 0'],
    [{ row_count: { equals: 0 } }, 'fail 1'],
    [{ above: { ...n, floor: 1 } }, 'warn 2'],
  ];
  const p = tested(cases).write(
    'macros/test_above.sql',
    '{{config severity="warn"}}from {{model}} where {{column_name}} < {{floor}}',
  );
  const { results } = await p.runFailing();
  const outcomes = cases.map((_case, index) => results.find(({ name }) => name === `test.t${index}`));
  expect(outcomes.map(({ status, failures, message }) => `${status} ${failures ?? message}`)).toEqual(
    cases.map(([, expected]) => expected),
  );
});

it.each([
  [{ uniqe: {} }, /m.yml:\d+:\d+ {2}unknown test "uniqe"; did you mean "unique"/],
  [{ range: { column_name: 'n', min: 0, max_valeu: 1 } }, /takes no argument "min"/],
  [{ range: { column_name: 'n' } }, /needs min_value or max_value/],
  [{ accepted_values: { column_name: 'n' } }, /m.yml:\d+:\d+ {2}the test accepted_values needs "values"/],
  [{ unique: { column_name: 'n', error_if: 'lots' } }, /expected a comparison/],
])('a wrongly declared test does not compile %#', (test, expected) => {
  expect(() => tested([[test]]).compile()).toThrow(expected);
});

it('a failure shows rows, stores them until it passes, and reaches JUnit as text', async () => {
  const p = new TestProject()
    .write('models/gold/m.sql', `select '<b>&"' || chr(27) || '[31m' as v`)
    .write('tests/data/empty.sql', 'from {{ref "m"}}');
  const { text } = await p.cli(1, 'build', '--junit', 'reports/junit.xml');
  expect(text).toContain('<b>&"\\u{1b}[31m');
  expect(await p.rows('select length(v) from test_failures.empty')).toEqual(['10']);
  expect(XMLValidator.validate(p.read('reports/junit.xml'))).toBe(true);
  const { testsuites } = new XMLParser({ ignoreAttributes: false, htmlEntities: true }).parse(
    p.read('reports/junit.xml'),
  );
  expect([testsuites['@_tests'], testsuites['@_failures']]).toEqual(['2', '1']);
  expect(testsuites.testsuite[1].testcase.failure['#text']).toContain('<b>&"');
  await p.write('models/gold/m.sql', 'select 1 where false').run();
  await expect(p.rows('from test_failures.empty')).rejects.toThrow(/does not exist/);
  expect(await p.rows('select status, failures from ops.test_results order by run_id')).toEqual(['fail|1', 'pass|0']);
});

it("a contract's tests see only its own feed, and YAML can test a generated model", async () => {
  const contract = (entity_code) => invoice([money('amount', { data_tests: ['unique'] })], { entity_code });
  const p = new TestProject().feed('a', contract('A')).feed('b', contract('B'));
  p.write('models/silver/s.yml', { models: [{ name: 'billing_invoice', data_tests: [{ row_count: { equals: 3 } }] }] });
  p.deliver('a/1.csv', lines('id,amount', '1,1.00')).deliver('b/1.csv', lines('id,amount', '1,1.00', '2,1.00'));
  expect(statuses(await p.runFailing())).toMatchObject({
    'test.unique_billing_north_a_invoice_amount': 'pass',
    'test.unique_billing_north_b_invoice_amount': 'fail',
    'test.row_count_billing_invoice': 'pass',
  });
});

it('test says what was never built', async () => {
  expect(messages(await tested([[{ row_count: { equals: 4 } }]]).runFailing({ command: 'test' }))).toMatch(
    /gold.m was never built/,
  );
});

describe('unit tests', () => {
  const project = (tests, sql = 'select orders.id, sum(amount) as total from {{ref "orders"}} group by all') =>
    new TestProject()
      .write('models/silver/orders.sql', "select 'real' as id, 9::decimal(18,2) as amount, 'x' as note")
      .write('models/gold/m.sql', sql)
      .write('tests/fixtures/orders.csv', lines('id,amount', '007,0.10', '007,0.20'))
      .write('models/gold/m.yml', {
        unit_tests: [tests]
          .flat()
          .map((test) => ({ name: 'u', model: 'm', given: [{ input: "ref('orders')", fixture: 'orders' }], ...test })),
      });

  it('run with nothing built, on CSV, rows or SQL', async () => {
    const p = project([
      { name: 'rows', expect: { rows: [{ id: '007', total: 0.3 }] } },
      { name: 'csv', expect: { format: 'csv', rows: 'total\n0.30' } },
      { name: 'sql', expect: { format: 'sql', rows: "select '007' as id" } },
    ]);
    expect(statuses(await p.run({ command: 'test' }))).toEqual({
      'unit_test.rows': 'pass',
      'unit_test.csv': 'pass',
      'unit_test.sql': 'pass',
    });
  });

  it('show a diff, and keep the model from being built', async () => {
    const report = await project({ expect: { rows: [{ id: '007', total: 0.31 }] } }).runFailing();
    expect(messages(report)).toContain(
      lines('gold.m differs from the expected rows', '- expected|007|0.31', '+ actual|007|0.30'),
    );
    expect(statuses(report)['gold.m']).toBe('skipped');
  });

  it('refuse an expected row that the model could not give', async () => {
    const p = project([
      { name: 'finer', expect: { rows: [{ total: 0.301 }] } },
      { name: 'misspelt', expect: { rows: [{ totl: 1 }] } },
    ]);
    const report = await p.runFailing({ command: 'test' });
    expect(statuses(report)).toEqual({ 'unit_test.finer': 'error', 'unit_test.misspelt': 'error' });
    expect(messages(report)).toMatch(/"0.301" does not fit gold.m.total/);
    expect(messages(report)).toMatch(/no column "totl"; did you mean "total"/);
  });

  it('override variables and is_incremental', async () => {
    const sql = `{{config materialized="incremental"}} select amount * {{var "by" 1}} as n from {{ref "orders"}}
      {{#if is_incremental}} where amount > (select max(n) from {{self}}) {{/if}}`;
    const given = [
      { input: 'orders', fixture: 'orders' },
      { input: 'this', rows: [{ n: 0.1 }] },
    ];
    await project(
      { given, overrides: { vars: { by: 10 }, macros: { is_incremental: true } }, expect: { rows: [{ n: 2 }] } },
      sql,
    ).run();
  });

  it('of a contract send deliveries through to silver', async () => {
    const good = {
      rows: [{ external_id: '1' }],
      lines: { rows: [{ amount: 3 }] },
      quarantine: { rows: [{ value: 'x' }] },
    };
    const expected = {
      good,
      clean: { ...good, quarantine: undefined },
      stale: { ...good, lines: { rows: [{ amount: 1 }] } },
    };
    const given = [{ content: lines('id,amount', '1,1.00', '2,x') }, { content: lines('id,amount', '1,3.00') }];
    const unit_tests = Object.entries(expected).map(([name, rows]) => ({ name, given, expect: rows }));
    const p = new TestProject().feed('n', invoice([map('amount', 'lines[].amount', 'decimal(18,2)')], { unit_tests }));
    const { results } = await p.runFailing({ command: 'test' });
    const said = (test) => messages({ results: results.filter(({ name }) => name === `unit_test.${test}`) });
    expect(statuses({ results })).toEqual({
      'unit_test.good': 'pass',
      'unit_test.clean': 'fail',
      'unit_test.stale': 'fail',
    });
    expect(said('clean')).toMatch(/ops.quarantine differs.*\n.*is not a number/);
    expect(said('stale')).toMatch(/\+ actual\|3.00/);
    expect(await p.rows('from ops.files')).toEqual([]);
  });
});
