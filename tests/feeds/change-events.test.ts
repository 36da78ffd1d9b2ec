import fc from 'fast-check';
import { expect, it } from 'vitest';
import { bytesOf, event, UNSENT } from '../support/events.js';
import { lines, map, messages, TestProject } from '../support/project.js';

function project(mappings = [map('note')], rest = {}, document = {}) {
  const contract = {
    domain: 'db',
    document_type: 'rows',
    mappings: [map('id', 'id', 'bigint'), ...mappings],
    cdc: { key: ['id'], history: true },
    ...rest,
  };
  return new TestProject().feed('db', contract, { file_pattern: '*.jsonl', format: 'debezium', ...document });
}

/** A log of a table, what it ends as, and each version that a row had. */
function logOf(actions) {
  const table = new Map();
  const history = [];
  const log = actions.flatMap(({ kind, id, note, leavesNote }, index) => {
    const lsn = index + 1;
    const end = (key) => {
      if (table.delete(key)) history.findLast((version) => version.id === key).to = lsn;
    };
    if (kind === 'truncate') {
      for (const key of [...table.keys()]) end(key);
      return event('t', lsn, null);
    }
    const stored = table.get(id);
    end(id);
    if (kind === 'delete') return stored ? [event('d', lsn, { id, n: null, note: null }), 'null'] : [];
    const isUnsent = stored && leavesNote;
    table.set(id, { n: lsn, note: isUnsent ? stored.note : note });
    history.push({ id, ...table.get(id), to: null });
    return event(stored ? 'u' : 'c', lsn, { id, n: lsn, note: isUnsent ? UNSENT : note });
  });
  const text = (...values) => values.map((value) => value ?? 'NULL').join('|');
  return {
    log,
    silver: [...table].map(([id, { n, note }]) => text(id, n, note)).sort(),
    history: history.map(({ id, n, note, to }) => text(id, n, note, n, to)).sort(),
  };
}

// Each of the 100 keys is a case of its own. A truncate makes its run rebuild silver, so one log has none.
it.each([0, 3])(
  'ends as the source table did, however its events are shuffled, repeated and split into runs (%s truncates)',
  async (truncates) => {
    const action = fc.record({
      kind: fc.constantFrom(...Array(7).fill('write'), 'delete', 'delete'),
      id: fc.integer({ min: 1, max: 100 }),
      note: fc.constantFrom('a', 'b', null),
      leavesNote: fc.boolean(),
    });
    const places = fc.uniqueArray(fc.nat(599), { minLength: truncates, maxLength: truncates });
    const scenario = fc.tuple(fc.array(action, { minLength: 700, maxLength: 700 }), places).chain(([changes, at]) => {
      const actions = changes.map((change, index) => (at.includes(index) ? { kind: 'truncate' } : change));
      const source = logOf(actions);
      const sent = [...source.log, ...source.log.filter((_, index) => index % 3 === 0)];
      return fc.tuple(fc.constant(source), fc.shuffledSubarray(sent, { minLength: sent.length }));
    });
    await fc.assert(
      fc.asyncProperty(scenario, async ([{ silver, history }, sent]) => {
        const p = project([map('n', 'n', 'integer', { required: true }), map('note')]);
        const check = async () => {
          expect((await p.rows('select id, n, note from silver.db_rows')).sort()).toEqual(silver);
          const spans =
            'select id, n, note, epoch_ms(valid_from) // 1000, epoch_ms(valid_to) // 1000 from silver.db_rows_history';
          expect((await p.rows(spans)).sort()).toEqual(history);
          expect(await p.rows('from ops.quarantine_history')).toEqual([]);
        };
        const size = Math.ceil(sent.length / 4);
        for (let start = 0; start < sent.length; start += size) {
          await p.deliver(`db/${start}.jsonl`, lines(...sent.slice(start, start + size))).run();
        }
        await check();
        await p.run({ command: 'models', fullRefresh: true });
        await check();
      }),
      {
        seed: Number(process.env.SEED ?? 4),
        numRuns: Number(process.env.RUNS ?? 1),
        unbiased: true,
        endOnFailure: true,
      },
    );
  },
  600_000,
);

it('takes a new snapshot after a truncate at the same position, and a row without a position as new', async () => {
  const p = project();
  await p
    .deliver('db/1.jsonl', lines(event('c', 5, { id: 1, note: 'gone' }), event('c', 6, { id: 2, note: 'old' })))
    .run();
  const snapshot = [event('t', 9, null), event('r', 9, { id: 2, note: 'new' }), event('r', 9, { id: 3, note: 'new' })];
  await p.deliver('db/2.jsonl', lines(...snapshot)).run();
  await p.deliver('db/3.jsonl', lines(snapshot[0], event('r', null, { id: 2, note: 'read again' }))).run();
  expect(await p.rows('select id, note from silver.db_rows order by id')).toEqual(['2|read again', '3|new']);
  await p.deliver('db/4.jsonl', lines(event('u', 10, { id: 2, note: 'last' }))).run();
  expect(await p.rows('select note from silver.db_rows where id = 2')).toEqual(['last']);
});

it('reads bytes, counts and spelled-out values through one contract', async () => {
  const p = project([
    map('amount', 'amount', 'decimal(12,2)', { source_type: 'decimal(12,2)' }),
    map('at', 'created_at', 'timestamp', { source_type: 'epoch_micros' }),
  ]);
  p.deliver(
    'db/1.jsonl',
    lines(
      event('c', 1, { id: 1, amount: bytesOf(-5), at: 1736935200123456 }),
      event('c', 2, { id: 2, amount: -0.05, at: '2025-01-15T12:00:00.123456+02:00' }),
    ),
  );
  await p.run();
  expect(await p.rows('select distinct amount, created_at from silver.db_rows')).toEqual([
    '-0.05|2025-01-15 10:00:00.123456',
  ]);
  const pasted = await p.rows(`select count(*) from (${p.read('target/compiled/bronze/db_rows.sql')}\n)`);
  expect(pasted).toEqual(['2']);
});

it('judges an event only by what it holds', async () => {
  const mappings = [
    map('note', 'note', 'string', { required: true }),
    map('size', 'size', 'integer'),
    { expression: 'upper(note)', target_column: 'loud', target_type: 'string' },
  ];
  const p = project(mappings, { rules: [{ name: 'short', check: 'length(note) < 9 and size is not null' }] });
  const rows = [
    event('c', 1, { id: 1, note: 'a', size: 1 }),
    event('u', 2, { id: 1, note: 'X19kZWJleml1bV91bmF2YWlsYWJsZV92YWx1ZQ==', size: 2 }),
    event('c', 3, { id: 2, note: 'b', size: 1 }),
    event('d', 4, { id: 2, note: '', size: 'filler' }),
    event('d', 5, null),
    event('c', 6, { id: 3, note: UNSENT, size: 3 }),
  ];
  const report = await p.deliver('db/1.jsonl', lines(...rows)).run();
  expect(await p.rows('select id, note, loud, size from silver.db_rows order by id')).toEqual([
    '1|a|A|2',
    `3|${UNSENT}|${UNSENT}|3`,
  ]);
  expect(await p.rows('select source_row, reason from ops.quarantine')).toEqual(['5|is the key, but empty']);
  expect(messages(report)).toContain('1 new row has');
});

it('quarantines an update whose computed column needs a value that was not sent, until a later event mends it', async () => {
  const p = project([map('note'), { expression: 'length(note)', target_column: 'size', target_type: 'integer' }]);
  await p
    .deliver('db/1.jsonl', lines(event('c', 1, { id: 1, note: 'abc' }), event('u', 5, { id: 1, note: UNSENT })))
    .run();
  await p.deliver('db/2.jsonl', lines(event('u', 2, { id: 1, note: 'ab' }))).run();
  expect(await p.rows("select reason like '%REPLICA IDENTITY FULL' from ops.quarantine")).toEqual(['true']);
  await p
    .deliver('db/3.jsonl', lines(event('u', 6, { id: 1, note: UNSENT }), event('u', 7, { id: 1, note: 'a' })))
    .run();
  expect(await p.rows('select (select count(*) from ops.quarantine), size from silver.db_rows')).toEqual(['0|1']);
});

it('lets any event outrank a backfill, whenever that comes', async () => {
  const p = project();
  p.feed('old', {
    domain: 'db',
    document_type: 'rows',
    feed: 'old',
    mappings: [map('id', 'id', 'bigint'), map('note')],
    cdc: { key: ['id'] },
  });
  await p
    .deliver(
      'db/1.jsonl',
      lines(event('u', 1, { id: 1, note: UNSENT }), event('d', 2, { id: 2 }), event('u', 3, { id: 4, note: 'new' })),
    )
    .run();
  await p.deliver('old/1.csv', lines('id,note', '1,long', '2,old', '3,old', '4,old')).run();
  const expected = ['1|long', '3|old', '4|new'];
  expect(await p.rows('select id, note from silver.db_rows order by id')).toEqual(expected);
  expect(await p.rows('select id, note from silver.db_rows_history where valid_to is null order by id')).toEqual(
    expected,
  );
});

it('takes the usual names of event files without a pattern', async () => {
  const p = project(undefined, {}, { file_pattern: undefined });
  for (const [id, name] of ['a.json', 'b.JSONL', 'c.ndjson', 'd.txt'].entries())
    p.deliver(`db/${name}`, lines(event('c', id, { id, note: name })));
  await p.run();
  expect(await p.rows('select note from silver.db_rows order by id')).toEqual(['a.json', 'b.JSONL', 'c.ndjson']);
});

it('says so when no event is of its table, and when the mode cannot work', async () => {
  const p = project(undefined, {}, { table: 'billing.row' });
  const report = await p.deliver('db/1.jsonl', lines(event('c', 1, { id: 1, note: 'a' }))).run();
  expect(messages(report)).toContain('it has events of billing.rows, but none of document.table');
  expect(() => project(undefined, { cdc: { mode: 'append' } }).compile()).toThrow('need cdc.mode latest');
});
