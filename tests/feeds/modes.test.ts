import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { fixture, invoice, lines, map, messages, money, statuses, TestProject } from '../support/project.js';

const current = 'select external_id, amount from silver.billing_invoice order by all';
const file = (...rows) => lines('id,amount', ...rows);

/** The same rows must come from a rebuild. */
async function expectSilver(p, expected, sql = current) {
  expect(await p.rows(sql)).toEqual(expected);
  await p.run({ command: 'models', fullRefresh: true });
  expect(await p.rows(sql)).toEqual(expected);
}

describe('deliveries', () => {
  it('order by time across feeds, then by name with numbers in order', async () => {
    const p = new TestProject()
      .feed('a', invoice([money()], { feed: 'a' }))
      .feed('b', invoice([money()], { feed: 'b' }));
    p.deliver('b/z.csv', file('1,1.00')).deliver('a/part10.csv', file('1,3.00')).deliver('a/part9.csv', file('1,2.00'));
    for (const name of ['part10', 'part9']) fs.utimesSync(p.path(`inbox/a/${name}.csv`), 2e9, 2e9);
    await p.run();
    expect(await p.rows('select file from ops.files')).toEqual(['z.csv', 'part9.csv', 'part10.csv']);
    expect(await p.rows(current)).toEqual(['1|3.00']);
  });

  it('are skipped when only touched, and taken when changed behind the same time and size', async () => {
    const p = new TestProject()
      .feed('n', invoice([money()]))
      .deliver('n/a.csv', file('1,1.00'))
      .deliver('n/b.csv.part', 'half');
    await p.run();
    expect(statuses(await p.deliver('n/a.csv', file('1,1.00')).run())['raw.billing_north_n1_invoice']).toBe('no-op');
    const { mtime } = fs.statSync(p.path('inbox/n/a.csv'));
    fs.writeFileSync(p.path('inbox/n/a.csv'), file('1,2.00'));
    fs.utimesSync(p.path('inbox/n/a.csv'), mtime, mtime);
    await p.run();
    expect(await p.rows(current)).toEqual(['1|2.00']);
  });
});

describe('mode latest', () => {
  it('lets each entity order its versions in its own way', async () => {
    const mappings = [map('v', 'v', 'integer'), map('amount', 'lines[].amount', 'decimal(18,2)')];
    const p = new TestProject()
      .feed('a', invoice(mappings, { cdc: { sequence_by: 'v' } }))
      .feed('b', invoice(mappings, { entity_code: undefined }));
    for (const folder of ['a', 'b']) p.deliver(`${folder}/1.csv`, lines('id,v,amount', '1,9,1.00'));
    await p.run();
    for (const folder of ['a', 'b']) p.deliver(`${folder}/2.csv`, lines('id,v,amount', '1,1,2.00'));
    await p.run();
    await expectSilver(
      p,
      ['N1|1.00', 'NULL|2.00'],
      'select _entity_code, amount from silver.billing_invoice_line order by 1',
    );
  });

  it('keeps a header and a line column of the same name apart', async () => {
    const p = new TestProject().feed('n', invoice([money('amount'), map('part', 'lines[].amount', 'decimal(18,2)')]));
    await p.deliver('n/1.csv', lines('id,amount,part', '1,3.00,1.00', '1,3.00,2.00')).run();
    expect(await p.rows(current)).toEqual(['1|3.00']);
    expect(await p.rows('select amount from silver.billing_invoice_line order by line_number')).toEqual([
      '1.00',
      '2.00',
    ]);
  });

  it('dates a history by its files, and counts a change of lines but not a repeat', async () => {
    const contract = invoice([map('amount', 'lines[].amount', 'decimal(18,2)')], { cdc: { history: true } });
    const p = new TestProject().feed('n', contract, { file_date: { regex: '(\\d{4})-(\\d\\d)-(\\d\\d)' } });
    await p
      .deliver('n/2025-01-01.csv', file('1,1.00', '1,2.00'))
      .deliver('n/2025-01-02.csv', file('1,1.00', '1,2.00'))
      .run();
    await p.deliver('n/2025-01-05.csv', file('1,1.00')).run();
    await p.deliver('n/2025-01-03.csv', file('1,7.00')).run();
    const history =
      'select download_date, valid_from::date, valid_to::date from silver.billing_invoice_history order by _row_id';
    await expectSilver(
      p,
      ['2025-01-01|2025-01-01|2025-01-03', '2025-01-05|2025-01-05|NULL', '2025-01-03|2025-01-03|2025-01-05'],
      history,
    );
  });
});

describe('mode append', () => {
  const project = () => new TestProject().feed('n', invoice([money()], { cdc: { mode: 'append' } }));

  it('takes only the new rows of a file that grew, bad ones too', async () => {
    const p = project();
    await p.deliver('n/log.csv', file('1,1.00', '1,1.00', '2,x')).run();
    await p.deliver('n/log.csv', file('1,1.00', '1,1.00', '2,x', '3,3.00', '4,y')).run();
    await expectSilver(p, ['1|1.00', '1|1.00', '3|3.00']);
    expect(await p.rows('select rows_read, rows_loaded, rows_quarantined, rows_repeated from ops.files')).toEqual([
      '3|2|1|0',
      '2|1|1|3',
    ]);
    expect(await p.rows('select source_row from ops.quarantine')).toEqual(['3', '5']);
  });

  const rewritten = fixture(async () => {
    const p = project();
    await p.deliver('n/log.csv', file('1,1.00')).deliver('n/other.csv', file('5,5.00')).run();
    await p.deliver('n/log.csv', file('1,1.00', '2,2.00')).run();
    expect(messages(await p.deliver('n/log.csv', file('9,9.00')).runFailing())).toMatch(/on_changed_file/);
    return p;
  });

  it.each([
    ['replace', ['5|5.00', '9|9.00']],
    ['add', ['1|1.00', '2|2.00', '5|5.00', '9|9.00']],
  ])('refuses a rewritten file until told to %s', async (choice, expected) => {
    const p = await rewritten();
    await p.feed('n', invoice([money()], { cdc: { mode: 'append', on_changed_file: choice } })).run();
    await expectSilver(p, expected);
  });
});

it('mode latest_file keeps the latest good file of each date, even an empty one', async () => {
  const p = new TestProject().feed('n', invoice([money()], { cdc: { mode: 'latest_file' } }), {
    file_date: { regex: '(\\d{4})(\\d\\d)(\\d\\d)' },
  });
  await p
    .deliver('n/a20250101.csv', file('1,1.00', '2,x'))
    .deliver('n/a20250102.csv', file('1,2.00'))
    .deliver('n/a20250103.csv', file('1,3.00'))
    .run();
  await p
    .deliver('n/b20250101.csv', file('7,7.00'))
    .deliver('n/b20250102.csv', file())
    .deliver('n/b20250103.csv', file('1,x'))
    .runFailing();
  await expectSilver(p, ['1|3.00', '7|7.00']);
  expect(await p.rows('select status from ops.files order by file')).toEqual([
    'superseded',
    'superseded',
    'loaded',
    'loaded',
    'loaded',
    'refused',
  ]);
  expect(await p.rows('from ops.quarantine')).toEqual([]);
});

describe('lines nested in a record', () => {
  const mappings = [map('rows[].amount', 'lines[].amount', 'decimal(18,2)')];
  const records = lines(
    '{"id": 1, "rows": [{"amount": 1}, {"amount": 2}]}',
    '{"id": 2, "rows": [{"amount": 5}]}',
    '{"id": 1, "rows": [{"amount": 1}, {"amount": 3}]}',
    '{"id": 2, "rows": [{"amount": 6}, {"amount": "x"}]}',
  );
  const currentLines = 'select external_id, line_number, amount from silver.billing_invoice_line order by all';

  it.each([undefined, 'select id, "rows[].amount" from {{input}}'])(
    'are one version, so a repeat in the file doubles nothing (%s)',
    async (transform) => {
      const p = new TestProject().feed('n', invoice(mappings, { cdc: { history: true } }), { format: 'jsonl' });
      if (transform) p.write('contracts/n/transform.sql', transform);
      expect(messages(await p.deliver('n/1.jsonl', records).run())).not.toMatch(/does not know/);
      expect(await p.rows(currentLines)).toEqual(['1|1|1.00', '1|2|3.00', '2|1|5.00']);
      expect(await p.rows('select count(*) from silver.billing_invoice_history')).toEqual(['3']);
    },
  );

  it('are one version in Parquet too', async () => {
    const p = new TestProject().feed('n', invoice(mappings), { format: 'parquet' });
    await p.run();
    await p.rows(
      `copy (select 1 as id, [{amount: n}, {amount: 9}] as rows from range(2) t(n)) to '${p.path('inbox/n/1.parquet')}'`,
    );
    await p.run();
    expect(await p.rows(currentLines)).toEqual(['1|1|1.00', '1|2|9.00']);
  });
});

it('a key that was saved as a float gives a warning', async () => {
  const p = new TestProject().feed('n', invoice([money()])).deliver('n/1.csv', file('1001.0,1.00'));
  expect(messages(await p.run())).toContain('1.csv: the key 1001.0 is not the same as 1001');
});
