import { expect, it } from 'vitest';
import { trace } from '../../src/ops/trace/trace.js';
import { readWarehouse } from '../../src/store/open.js';
import { event, UNSENT } from '../support/events.js';
import { invoice, lines, map, money, TestProject } from '../support/project.js';

function tracer(project) {
  const compiled = project.compile();
  return (id, options = {}) =>
    readWarehouse(compiled.project.target, (session) => trace(session, compiled, { id: [id].flat(), ...options }));
}

const story = ({ versions }) =>
  versions.map(({ state, file, rows, reason }) => `${state} ${file}:${rows.map((row) => row.source_row)} ${reason}`);

it('explains each version of a document with lines, and what never loaded', async () => {
  const contract = invoice(
    [map('rev', 'rev', 'integer'), map('status'), money('amount', { target_column: 'Invoice.itemList.item[].amount' })],
    { cdc: { sequence_by: 'rev', deleted_when: "status = 'VOID'" } },
  );
  const head = 'id,rev,status,amount';
  const project = new TestProject()
    .feed('invoice', contract)
    .write('models/silver/checks.yml', {
      models: [
        {
          name: 'billing_invoice',
          columns: [{ name: 'status', data_tests: [{ accepted_values: { values: ['OPEN'] } }] }],
        },
      ],
    })
    .deliver(
      'invoice/1.csv',
      lines(
        head,
        'A,10,OPEN,9007199254740993.01',
        'A,10,,0.10',
        'B,1,OPEN,1',
        'C,1,OPEN,1',
        'Q,1,OPEN,TBD',
        'F,1,OPEN,x',
      ),
    )
    .deliver(
      'invoice/2.csv',
      lines(head, 'A,9,OPEN,5', 'B,1,OPEN,2', 'C,2,VOID,1', 'F,1,OPEN,3', ',1,OPEN,77', "O'1,1,OPEN,1"),
    )
    .deliver('invoice/3.csv', lines('other', 'Z'));
  await project.runFailing();
  const find = tracer(project);

  const [a] = (await find(' A ')).records;
  expect(a).toMatchObject({ document: 'silver.billing_invoice', entity: 'N1', key: { external_id: 'A' }, push: null });
  expect(a.rule).toBe('Of the versions of a key, the highest rev wins, then the later delivery, then the later row.');
  expect(story(a)).toEqual([
    'current 1.csv:1,2 its rev is higher (10 against 9)',
    'superseded 2.csv:1 its rev is lower (9 against 10)',
  ]);
  expect(a.versions[0].values.status).toBe('OPEN');
  expect(a.versions[0].rows[0]).toEqual({
    source_row: 1,
    line: { amount: '9007199254740993.01' },
    delivered: { id: 'A', rev: '10', status: 'OPEN', amount: '9007199254740993.01' },
  });
  expect(story((await find('B')).records[0])[0]).toBe(
    'current 2.csv:2 rev is equal, and it came in a later delivery (2.csv against 1.csv)',
  );
  expect((await find('C')).records[0]).toMatchObject({
    state: 'deleted',
    summary:
      "It is not in silver. Its last version is row 3 of 2.csv: its rev is higher (2 against 1), and it meets deleted_when (status = 'VOID').",
  });
  expect((await find('Q')).records[0]).toMatchObject({
    state: 'quarantined',
    summary: 'It never loaded, because row 5 (line 6) of 1.csv was quarantined: amount "TBD" is not a number.',
  });
  expect((await find('F')).records[0]).toMatchObject({ state: 'current', rejects: [{ value: 'x', resolved_by: 2 }] });
  expect((await find("O'1")).records).toHaveLength(1);
  expect(await find('77')).toMatchObject({ records: [], mentions: [{ file: '2.csv', source_row: 5 }] });
  expect(await find('Z')).toMatchObject({
    records: [],
    notes: ['It could be in a file that has not loaded: 3.csv (refused).'],
  });
  await expect(find('A', { document: 'billing_invoce' })).rejects.toThrow('did you mean "billing_invoice"?');
  await expect(find('A', { entity: 'N2' })).rejects.toThrow('there is no entity "N2"');
  await expect(find(['A', 'B'])).rejects.toThrow('no document has a key of 2 columns');

  await project.deliver('invoice/4.csv', lines(head, 'B,2,ODD,9')).runFailing();
  const [held] = (await find('B')).records;
  expect(held.state).toBe('unpublished');
  expect(story(held)[1]).toBe(
    'superseded 2.csv:2 its rev is lower (1 against 2); silver still shows it, until it is published again',
  );

  const { stdout } = await project.cli(0, 'trace', 'A');
  expect(stdout).toContain('silver.billing_invoice  N1  A  CURRENT');
  expect(stdout).toContain('9007199254740993.01');
  expect(JSON.parse((await project.cli(1, 'trace', 'nothing', '--json')).stdout)).toMatchObject({
    ok: false,
    records: [],
  });
});

it('works for composite and typed keys, and in the modes append and latest_file', async () => {
  const project = new TestProject()
    .feed('stock', {
      document_type: 'stock',
      mappings: [map('shop'), map('sku', 'sku', 'integer'), money()],
      cdc: { key: ['shop', 'sku'] },
    })
    .feed('entry', {
      document_type: 'entry',
      mappings: [map('ref'), map('memo')],
      cdc: { mode: 'append', on_changed_file: 'replace' },
    })
    .feed(
      'day',
      { document_type: 'day', mappings: [map('name')], cdc: { mode: 'latest_file' } },
      { file_date: { regex: '(\\d{4})-(\\d\\d)-(\\d\\d)', order: 'ymd' } },
    )
    .deliver(
      'stock/1.csv',
      lines('shop,sku,amount', 'S,2,1', 'S,2,5', 'T,2,1', ...Array.from({ length: 25 }, (_, n) => `U,${n + 10},1`)),
    )
    .deliver('entry/e.csv', lines('ref,memo', 'E1,first', 'E2,gone'))
    .deliver('day/2025-01-01.csv', lines('name', 'Ann', 'Bo'))
    .deliver('day/2025-01-01 v2.csv', lines('name', 'Ann'));
  await project.run();
  await project.deliver('entry/e.csv', lines('ref,memo', 'E1,second', 'E1,third')).run();
  const find = tracer(project);

  expect((await find(['S', '02'])).records.map(story)).toEqual([
    [
      'current 1.csv:2 it comes later in the same file (row 2 against 1)',
      'superseded 1.csv:1 it comes earlier in the same file (row 1 against 2)',
    ],
  ]);
  expect((await find('2')).records.map(({ key }) => key.shop)).toEqual(['S', 'T']);
  expect((await find('1.5')).records).toEqual([]);
  const many = await find('U');
  expect([many.records.length, many.notes[0]]).toEqual([20, expect.stringContaining('more than the 20 records')]);

  expect((await find('E1')).records[0].summary).toBe('Silver holds it 2 times, most recently from row 2 of e.csv.');
  expect((await find('gone', { column: 'memo' })).records[0]).toMatchObject({
    state: 'superseded',
    key: { memo: 'gone' },
  });
  await expect(find('x', { column: 'mem' })).rejects.toThrow('did you mean "memo"?');
  expect((await find('Bo')).records[0].summary).toBe(
    'It is no longer in silver. It last came in row 2 of 2025-01-01.csv, but its file was replaced by 2025-01-01 v2.csv, a later file for 2025-01-01.',
  );
  expect((await find('Ann')).records[0].versions.map(({ state }) => state)).toEqual(['current', 'superseded']);
});

it('explains change events by their place in the log, with deletes, truncates and a backfill', async () => {
  const contract = (feed) => ({ document_type: 'row', feed, mappings: [map('id'), map('memo')], cdc: { key: ['id'] } });
  const row = (id, memo = 'x') => ({ id, memo });
  const project = new TestProject()
    .feed('events', contract('events'), { format: 'debezium', file_pattern: '*.json' })
    .feed('backfill', contract('backfill'))
    .deliver(
      'events/1.json',
      lines(event('c', 5, row('T')), event('t', 7, null), event('u', 100, row('A', UNSENT)), event('c', 10, row('D'))),
    )
    .deliver(
      'events/2.json',
      lines(event('c', 99, row('A')), event('d', 11, row('D')), event('c', 12, row('P')), event('u', null, row('P'))),
    )
    .deliver('backfill/old.csv', lines('id,memo', 'A,old'));
  await project.run();
  const find = tracer(project);

  expect(story((await find('A')).records[0])).toEqual([
    "current 1.json:3 it is later in the database's log (position 100 against 99); it did not send memo, so the last value that was sent stands",
    "superseded 2.json:1 it is earlier in the database's log (position 99 against 100)",
    'superseded old.csv:1 it is a backfill, which any change event outranks',
  ]);
  expect(story((await find('D')).records[0])[0]).toMatch(/^deleted 2.json:2 .*, and it is a delete event$/);
  expect(story((await find('T')).records[0])).toEqual([
    'deleted 1.json:1 it is the only version, and the table was truncated after it, by row 2 of 1.json',
  ]);
  expect(story((await find('P')).records[0])[0]).toBe(
    'current 2.json:4 the log position is equal, and it comes later in the same file (row 4 against 3)',
  );
  expect(await project.rows('select id, _source_row from silver.billing_row order by id')).toEqual(['A|3', 'P|4']);
});
