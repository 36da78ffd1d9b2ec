import { describe, expect, it } from 'vitest';
import { invoice, lines, map, messages, money, TestProject } from '../support/project.js';

const DECLARED = [
  ['03022025', '2025-02-03'],
  ['2025-02-04', '2025-02-04'],
];

/** By column: its mapping, and what each delivered value becomes. A pattern stands for the reason of its quarantine. */
const CASES = {
  decimal: [
    { target_type: 'decimal(18,2)' },
    ['1234567890123456.78', '1234567890123456.78'],
    [' 0.29\t', '0.29'],
    ['1.5000', '1.50'],
    ['', 'NULL'],
    ['1.0051', /does not fit decimal\(18,2\)/],
    ['12345678901234567', /does not fit/],
    ['0x1F', /not a number/],
    ['1_000', /not a number/],
    ['NaN', /not a number/],
  ],
  integer: [
    { target_type: 'integer' },
    ['007', '7'],
    ['12.0', '12'],
    ['1.5', /does not fit integer/],
    ['2147483648', /does not fit/],
  ],
  rounded: [
    { target_type: 'decimal(18,2)', round: true, default: 0 },
    ['1.0050', '1.01'],
    ['-1.0050', '-1.01'],
    ['', '0.00'],
    ['x', /not a number/],
  ],
  date: [
    { target_type: 'date' },
    ['2024-02-29', '2024-02-29'],
    ['2025-01-31T23:30:00-05:00', '2025-01-31'],
    ['2025-02-29', /not a valid date/],
    ['infinity', /not a valid date/],
    ['2025-01-15 nonsense', /not a valid date/],
  ],
  zoned: [
    { target_type: 'timestamp', source_timezone: 'Europe/Stockholm', timezone: 'UTC' },
    ['2025-01-15 10:00:00', '2025-01-15 09:00:00'],
    ['2025-07-15 10:00:00.123456', '2025-07-15 08:00:00.123456'],
    ['2025-07-15T10:00:00Z', '2025-07-15 10:00:00'],
    ['2025-07-15T10:00:00-03:30', '2025-07-15 13:30:00'],
    ['2025-07-15 25:00:00', /not a valid timestamp/],
  ],
  strptime_format: [{ target_type: 'date', format: '%d%m%Y' }, ...DECLARED],
  java_format: [{ target_type: 'date', format: 'ddMMyyyy' }, ...DECLARED],
  epoch: [
    { target_type: 'timestamp', source_type: 'epoch_millis' },
    ['1736935200123', '2025-01-15 10:00:00.123'],
    ['1.5', /not a valid timestamp/],
  ],
  flag: [
    { target_type: 'boolean', required: true },
    ['Yes', 'true'],
    ['0', 'false'],
    ['2', /not a valid boolean/],
    ['', /required, but empty/],
  ],
  // All their values are plain, so these columns take the template's plain branch.
  plain_decimal: [
    { target_type: 'decimal(6,2)' },
    ['-1234.5', '-1234.50'],
    ['7.', '7.00'],
    ['', 'NULL'],
    ['12345.00', /does not fit/],
  ],
  plain_rounded: [{ target_type: 'decimal(18,2)', round: 1, default: 0 }, ['1.2500', '1.30'], ['', '0.00']],
  plain_double: [{ target_type: 'double' }, ['-0.1250', '-0.125']],
  plain_date: [{ target_type: 'date' }, ['2024-02-29', '2024-02-29'], ['2025-02-29', /not a valid date/]],
  plain_timestamp: [
    { target_type: 'timestamp' },
    ['2025-07-15T10:00:00.5Z', '2025-07-15 10:00:00.5'],
    ['2025-07-15 10:60:00', /not a valid timestamp/],
  ],
};

it('a value is read exactly or quarantined', async () => {
  const columns = Object.keys(CASES);
  const cases = Object.entries(CASES).flatMap(([column, [, ...own]]) =>
    own.map(([value, result]) => ({ column, value, result })),
  );
  // Each case has a row of its own, which is otherwise empty but for the required column.
  const rows = cases.map(({ column, value }, id) => [
    id,
    ...columns.map((name) => `"${name === column ? value : name === 'flag' ? 'true' : ''}"`),
  ]);
  const mappings = columns.map((name) => ({ source_column: name, target_column: name, ...CASES[name][0] }));
  const p = new TestProject().feed('n', invoice(mappings), { csv_options: { totals_row: 'none' } });
  await p.deliver('n/a.csv', lines(`id,${columns}`, ...rows.map(String))).run();

  const values = columns.map((name) => `'${name}', cast("${name}" as varchar)`);
  const outcomes = await p.rows(`select outcome from (
    select _source_row, json_object(${values}) as outcome from silver.billing_invoice
    union all select source_row, json_object(column_name, '! ' || reason) from ops.quarantine) order by _source_row`);
  expect(outcomes).toHaveLength(cases.length);
  for (const [index, { column, value, result }] of cases.entries()) {
    const expected = result instanceof RegExp ? expect.stringMatching(result) : result === 'NULL' ? null : result;
    expect.soft(JSON.parse(outcomes[index])[column], `${column} "${value}"`).toEqual(expected);
  }
});

describe('expressions', () => {
  const contract = (options) =>
    invoice([
      map('qty', 'qty', 'decimal(9,1)'),
      money('rate'),
      { expression: 'qty * rate', target_column: 'amount', target_type: 'decimal(6,2)', ...options },
    ]);
  const file = lines('id,qty,rate', '1,2,0.29', '2,0.5,0.25', '3,9999,9999.00', '4,,1.00');

  it('never round or overflow unasked', async () => {
    const p = new TestProject().feed('n', contract({})).deliver('n/a.csv', file);
    await p.run();
    expect(await p.rows('select external_id, amount from silver.billing_invoice order by 1')).toEqual([
      '1|0.58',
      '4|NULL',
    ]);
    expect(await p.rows('select source_row, column_name, value, reason from ops.quarantine')).toEqual([
      '2|amount|0.125|would lose digits as decimal(6,2); set round: true to round it',
      '3|amount|99980001.000|cannot be computed as decimal(6,2)',
    ]);
    await p.feed('n', contract({ round: true })).run();
    expect(await p.rows("select amount from silver.billing_invoice where external_id = '2'")).toEqual(['0.13']);
  });

  it('that name no column fail the model, and refuse no file', async () => {
    const p = new TestProject().feed('n', contract({ expression: 'qty * rat' })).deliver('n/a.csv', file);
    expect(messages(await p.runFailing())).toMatch(/contracts\/n\/contract.yaml.*"rat" not found/);
    expect(await p.rows('select status from ops.files')).toEqual(['pending']);
  });
});

it('a column with a default may be absent, and null_values stand for nothing', async () => {
  const p = new TestProject().feed('n', invoice([money(), map('note', 'note', 'string', { default: '-' })]), {
    null_values: ['N/A'],
  });
  await p
    .deliver('n/1.csv', lines('id,amount', '1,N/A'))
    .deliver('n/2.csv', lines('note,id,amount', 'hi,2,2.00'))
    .run();
  expect(await p.rows('select external_id, amount, note from silver.billing_invoice order by 1')).toEqual([
    '1|NULL|-',
    '2|2.00|hi',
  ]);
});

it("users' names and values stay text", async () => {
  const odd = `it's "{{x}}" -- %`;
  const mappings = [
    map(odd, 'select'),
    map('名前', '名前'),
    map('count', 'count', 'integer'),
    map('line', 'rows[].line'),
    { value: odd, target_column: 'id', target_type: 'string' },
  ];
  const p = new TestProject({ data_dir: 'data' }).feed("o'k [1]", invoice(mappings, { entity_code: "a=b/'c" }));
  const quoted = `"${odd.replaceAll('"', '""')}"`;
  p.deliver("o'k [1]/a=7 *.csv", lines(`id,${quoted},名前,count,line`, `1,${quoted},値,1,x`, '2,a,b,oops,y'));
  await p.deliver("o'k [1]/b.csv", lines(`id,${quoted},名前,count,line`, '3,c,d,3,z')).run();
  await p.deliver("o'k [1]/c.csv", lines(`id,${quoted},名前,count,line`, '3,e,f,4,z')).run();
  expect(
    await p.rows(
      'select "select", 名前, count, id, _entity_code, _source_file from silver.billing_invoice order by external_id',
    ),
  ).toEqual([`${odd}|値|1|${odd}|a=b/'c|a=7 *.csv`, `e|f|4|${odd}|a=b/'c|c.csv`]);
});
