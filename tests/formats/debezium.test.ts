import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bytesOf, envelope, event } from '../support/events.js';
import { lines, read } from './read.js';

const events = async (content, options = {}) => {
  const result = await read(content, { format: 'debezium', ...options });
  return {
    ...result,
    values: result.rows.map((row) => row.slice(0, -3)),
    positions: result.rows.map((row) => row.at(-2)),
  };
};

/** Reads it both ways, which must agree. */
async function bothWays(content, options = {}) {
  const [quick, thorough] = [await events(content, options), await events(content, { ...options, thorough: true })];
  expect(quick.all).toEqual(thorough.all);
  return quick;
}

const withSchema = (fields, payload) =>
  JSON.stringify({
    schema: { type: 'struct', fields: ['before', 'after'].map((field) => ({ field, fields })) },
    payload,
  });
const decimal = (field, scale) => ({ field, name: 'org.apache.kafka.connect.data.Decimal', parameters: { scale } });
const cents = { numbers: [{ name: 'amount', scale: 2, isPlain: false }] };

describe('values', () => {
  it('reads any decimal from its bytes, at any scale', async () => {
    const unscaled = fc.oneof(fc.bigInt(-99_999n, 99_999n), fc.bigInt(-(10n ** 38n) + 1n, 10n ** 38n - 1n));
    const spelled = (value, scale) => {
      const digits = String(value < 0n ? -value : value).padStart(scale + 1, '0');
      const text = scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits + '0'.repeat(-scale);
      return (value < 0n ? '-' : '') + text;
    };
    await fc.assert(
      fc.asyncProperty(
        fc.array(unscaled, { minLength: 20, maxLength: 60 }),
        fc.integer({ min: -2, max: 12 }),
        async (all, scale) => {
          const rows = all.map((value) =>
            event('c', 1, { fixed: bytesOf(value), free: { scale, value: bytesOf(value) } }),
          );
          const numbers = [
            { name: 'fixed', scale, isPlain: false },
            { name: 'free', isPlain: false },
          ];
          const { values } = await events(lines(...rows), { numbers });
          expect(values).toEqual(all.map((value) => [spelled(value, scale), spelled(value, scale)]));
        },
      ),
      { seed: 8, numRuns: 15 },
    );
  });

  it('tells bytes that look like digits from a number', async () => {
    const content = lines(
      ...['1234', 1234, 12.5, 'MDk='].map((amount) => event('c', 1, { amount, inner: { amount: 'x' } })),
    );
    expect((await bothWays(content, cents)).values.map(([amount]) => amount)).toEqual([
      '-26588.24',
      '1234',
      '12.5',
      '123.45',
    ]);
    expect((await events(content, { ...cents, decimal_handling: 'string' })).values[0][0]).toBe('1234');
  });

  it('does not guess the scale of bytes', async () => {
    const content = lines(...['1234', 'MDk=', '12.50', 1234].map((amount) => event('c', 1, { amount })));
    const { values, malformed } = await bothWays(content, { numbers: [{ name: 'amount', isPlain: false }] });
    expect(values).toEqual([['12.50'], ['1234']]);
    expect(malformed.map(([row, reason]) => [row, /source_type/.test(reason)])).toEqual([
      [1, true],
      [2, true],
    ]);
    expect((await events(content, { numbers: [{ name: 'amount', isPlain: true }] })).values[0]).toEqual(['1234']);
  });

  it("takes each event's own schema over the contract, also when it changes within a file", async () => {
    const times = ['Date', 'Timestamp', 'MicroTimestamp', 'NanoTimestamp', 'MicroTime'].map((field) => ({
      field,
      name: `io.debezium.time.${field}`,
    }));
    const row = {
      amount: 'MDk=',
      Date: 19439,
      Timestamp: 1679581805123,
      MicroTimestamp: 1679581805123456,
      NanoTimestamp: 1679581805000000000,
      MicroTime: 36803000000,
    };
    const content = lines(
      withSchema([decimal('amount', '3'), ...times], envelope('c', 1, row)),
      withSchema([decimal('amount', '1')], envelope('c', 2, { amount: 'MDk=' })),
      '{"schema":null,"payload":null}',
    );
    const { values, direct } = await bothWays(content, cents);
    expect(direct).toBe(true);
    expect(values).toEqual([
      [
        '12.345',
        '2023-03-23',
        '2023-03-23 14:30:05.123',
        '2023-03-23 14:30:05.123456',
        '2023-03-23 14:30:05',
        '10:13:23',
      ],
      ['1234.5', null, null, null, null, null],
    ]);
    const mixed = await bothWays(`${content}${event('c', 3, { amount: 'MDk=' })}\n`, cents);
    expect(mixed.values.map(([amount]) => amount)).toEqual(['12.345', '1234.5', '123.45']);
  });

  it('keeps every digit of a JSON number', async () => {
    const numbers = [
      '9007199254740993',
      '123456789012345678901234567890',
      '0.1000000000000000001',
      '12345678901234567.89',
      '99999999999.9999',
    ];
    const content = lines(
      ...numbers.map((number) =>
        event('c', 1, { amount: 0, note: '1.00000000000000001' }).replace('"amount":0', `"amount":${number}`),
      ),
    );
    expect((await bothWays(content, cents)).values).toEqual(numbers.map((number) => [number, '1.00000000000000001']));
  });

  it('takes any text as a column name', async () => {
    const row = { 'a.b': '1', 'c/d~': '2', '*': '3', 'it\'s "x"': '4', 0: '5', 金額: '6' };
    const { columns, values } = await bothWays(lines(event('c', 1, row)));
    expect(Object.fromEntries(values[0].map((value, index) => [columns[index], value]))).toEqual(row);
  });
});

it('gives positions that sort as each log does', async () => {
  const logs = [
    [
      { lsn: 9 },
      { lsn: 10 },
      { sequence: '["10","900"]' },
      { sequence: '["950","20"]' },
      { sequence: '[null,"9007199254740993"]' },
      { lsn: 1, epoch: 1 },
    ],
    [
      [999_999, 90, 2],
      [999_999, 100, 1],
      [999_999, 100, 10],
      [1_000_000, 4, 0],
    ].map(([file, pos, row]) => ({ file: `db.bin.${file}`, pos, row })),
    [
      { commit_lsn: '00000027:00000758:0005' },
      { commit_lsn: '00000027:00000758:0005', change_lsn: '00000027:00000758:0003', event_serial_no: 2 },
    ],
    [{ scn: '99' }, { scn: '100' }],
  ];
  for (const sources of logs) {
    const { positions } = await bothWays(lines(...sources.map((source) => event('c', null, { id: 1 }, source))));
    expect([...new Set(positions)].filter(Boolean).sort()).toEqual(positions);
  }
});

describe('files', () => {
  const clean = [event('c', 1, { id: 1, note: 'Åsa\tB' }), event('d', 2, { id: 1 }), event('t', 3, null)];
  const expected = [
    ['1', 'Åsa\tB'],
    ['1', null],
    [null, null],
  ];

  it.each([
    ['CRLF', clean.join('\r\n')],
    ['a byte-order mark', `\ufeff${lines(...clean)}`],
    ['UTF-16', Buffer.from(`\ufeff${clean.join('\r\n')}`, 'utf16le')],
    [
      'an indented list',
      JSON.stringify(
        clean.map((line) => JSON.parse(line)),
        null,
        2,
      ),
    ],
    ['keys before the values', lines(...[...clean, 'null'].map((line) => `{"id":1}\t${line}`))],
    [
      'tombstones and bookkeeping',
      lines('', 'null', '{"ts_ms":1}', '{"status":"END","id":"1:2","event_count":1}', '{"op":"m"}', ...clean),
    ],
  ])('reads %s as the clean file', async (_, content) => {
    expect(await bothWays(content)).toMatchObject({ values: expected, malformed: [] });
  });

  it('sets each bad line aside with its cause', async () => {
    const bad = [
      '{"op":"c","after":{"id"',
      '[1]',
      '{"id":1}',
      '{"op":"x"}',
      '{"op":"u","after":null}',
      '{"poison":"is no Avro"}',
      '{"op":"c","after":{"id":"\\ud800"}}',
      event('c', 1, { id: 1 }, { lsn: '0/1A' }),
    ];
    const { values, malformed } = await events(lines(clean[0], ...bad));
    expect(values).toEqual([expected[0]]);
    expect(malformed.map(([, , raw]) => raw)).toEqual(bad);
    expect(malformed.map(([, reason]) => reason).join('|')).toMatch(
      /valid JSON\|.*object\|.*no op.*\|.*unknown op\|.*no row.*\|is no Avro\|.*half.*\|.*log position/,
    );
  });

  it('takes one table, and refuses to mix several', async () => {
    const content = lines(clean[0], event('c', 2, { other: 1 }, { table: 'others' }));
    for (const table of ['rows', 'Billing.Rows', 'app.billing.rows'])
      expect((await bothWays(content, { table })).values).toEqual([expected[0]]);
    await expect(events(content)).rejects.toThrow('billing.rows, billing.others. Set document.table');
  });

  it('refuses rows that lack a mapped column, but not deletes', async () => {
    await expect(events(lines(clean[0]), { required: ['amount'] })).rejects.toThrow('"amount" is missing');
    expect((await events(lines(clean[1]), { required: ['amount'] })).values).toEqual([['1', null]]);
  });

  it.each([
    ['nothing', 'null', true],
    ['a new column', event('c', 1, { id: 7, tax: 1 }), false],
    ['a long fraction', event('c', 1, { id: 0, note: 'x' }).replace('"id":0', '"id":0.1000000000000000001'), false],
    ['a schema', withSchema([decimal('id', '2')], envelope('c', 1, { id: 'MDk=', note: 'x' })), false],
    ['a cut line', '{"op":"c","after":{"id":7', false],
    ['two events on a line', clean[0] + clean[0], false],
    ['a control character', `${clean[0]}\x01x`, false],
    ['a carriage return', `${clean[0]}\r${clean[0]}`, undefined],
  ])('notices %s in the middle of a large file', async (_, line, isDirect) => {
    const many = Array.from({ length: 500 }, () => clean[0]);
    const { direct } = await bothWays(lines(...many, line, ...many));
    if (isDirect !== undefined) expect(direct).toBe(isDirect);
  });
});

it('takes a column that is renamed within a batch of a stream, but not within a file', async () => {
  const text = [{ net: '1' }, { netto: '2' }].map((after) => JSON.stringify({ op: 'c', after })).join('\n');
  const options = { format: 'debezium', required: ['net'], roles: { aliases: { net: ['netto'] } } };
  const { rows } = await read(text, { ...options, request: { isMicroBatch: true } });
  expect(rows.map(([net]) => net)).toEqual(['1', '2']);
  await expect(read(text, options)).rejects.toThrow('both "net" and "netto"');
});
