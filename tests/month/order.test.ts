import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { rankDeliveries } from '../../src/feeds/ingest/delivery-order.js';
import { sharingOneProject } from '../support/cases.js';
import { envelope, event } from '../support/events.js';
import { invoice, lines, map, messages, money, TestProject } from '../support/project.js';
import { BY_DATE, CURRENT, deliverOld, expectAlways } from './support.js';

const file = (...rows: string[]) => lines('id,amount', ...rows);
const itShared = sharingOneProject();

describe('ranks', () => {
  const delivery = fc.record({
    file: fc.constantFrom('a9.csv', 'a10.csv', 'b.csv', '2025-01-02.csv'),
    modified_at: fc.integer({ min: 1, max: 4 }).map((day) => `2025-01-0${day} 00:00:00`),
    ranked_by: fc.constantFrom('time', 'time', 'arrival', null),
  });

  it('never change among the deliveries that were there, and follow arrival where they must', () => {
    fc.assert(
      fc.property(fc.array(delivery, { minLength: 2 }), fc.boolean(), (drawn, isDated) => {
        const all = drawn.map((one, index) => ({ ...one, id: 2 * index + 1 }));
        const settings = { order: 'time', file_date: isDated ? { ...BY_DATE.file_date, order: 'ymd' } : undefined };
        const inOrder = (some) => [...rankDeliveries(some, settings)].sort((a, b) => a[1] - b[1]).map(([id]) => id);
        const [order, last] = [inOrder(all), all.at(-1)];
        expect(order.filter((id) => id !== last.id)).toEqual(inOrder(all.slice(0, -1)));
        const above = all.filter(({ id }) => order.indexOf(id) > order.indexOf(last.id));
        expect(above.filter((other) => last.ranked_by !== 'time' || other.file === last.file)).toEqual([]);
      }),
      { seed: 1, numRuns: 1000 },
    );
  });
});

describe('a late file', () => {
  it('loses to newer ones, with a warning and a trace that say so, unless the feed goes by arrival', async () => {
    const p = new TestProject().feed('n', invoice([money()])).deliver('n/new.csv', file('1,2.00'));
    await p.run();
    const report = await deliverOld(p, 'n/old.csv', file('1,1.00', '1,1.50', '2,x', '3,3.00'), 1).run();
    expect(messages(report)).toContain('old.csv arrived late: it is older than new.csv');
    await expectAlways(p, CURRENT, ['1|2.00', '3|3.00']);
    expect((await p.cli(0, 'trace', '1')).text).toContain('its file is older, though it arrived later');
    await p.feed('n', invoice([money()]), { order: 'arrival' }).run();
    expect(await p.rows(CURRENT)).toEqual(['1|1.50', '3|3.00']);
  });

  itShared(
    'follows the earlier content of its own name, and leaves no reject open that a newer file outranks',
    async (p) => {
      p.feed('n', invoice([money()])).deliver('n/a.csv', file('1,1.00', '2,2.00'));
      await p.run();
      deliverOld(p, 'n/a.csv', file('1,5.00'), 2);
      await deliverOld(p, 'n/b.csv', file('2,x', '3,3.00'), 1).run();
      expect(await p.rows(CURRENT)).toEqual(['1|5.00', '2|2.00', '3|3.00']);
      await expectAlways(p, 'from ops.quarantine', []);
    },
  );

  itShared('is named when it is a copy that undoes what came between', async (p) => {
    p.feed('n', invoice([money()])).deliver('n/jan.csv', file('1,9.00'));
    expect(
      messages(await p.deliver('n/same.csv', file('1,9.00')).deliver('n/feb.csv', file('1,1.00')).run()),
    ).not.toContain('copy');
    const report = await p.deliver('n/jan (1).csv', file('1,9.00')).run();
    expect(messages(report)).toContain('jan (1).csv is a copy of same.csv, but was modified later than feb.csv');
  });

  itShared('does not replace a newer file of its date', async (p) => {
    p.feed('n', invoice([money()], { cdc: { mode: 'latest_file' } }), BY_DATE);
    await p.deliver('n/2025-01-01 b.csv', file('1,2.00')).run();
    const report = await deliverOld(p, 'n/2025-01-01 a.csv', file('1,1.00', '2,1.00'), 1).run();
    expect(messages(report)).toContain('2025-01-01 a.csv arrived late');
    await expectAlways(p, CURRENT, ['1|2.00']);
  });

  itShared('ranks across feeds by date where both have one, else by arrival', async (p) => {
    for (const feed of ['a', 'b', 'c']) p.feed(feed, invoice([money()], { feed }), feed === 'c' ? {} : BY_DATE);
    await p.deliver('a/2025-01-05.csv', file('1,5.00', '2,5.00')).deliver('c/new.csv', file('3,9.00', '4,9.00')).run();
    const report = await p.deliver('b/2025-01-02.csv', file('1,2.00', '3,2.00', '4,2.00')).run();
    expect(messages(report)).toContain('2025-01-02.csv arrived late: it is older than 2025-01-05.csv');
    await deliverOld(p, 'c/old.csv', file('2,1.00', '4,1.00'), 1).run();
    await expectAlways(p, CURRENT, ['1|5.00', '2|1.00', '3|2.00', '4|2.00']);
  });
});

describe('mode append', () => {
  const total = 'select sum(amount) from silver.billing_invoice';
  const declare = (p, cdc = {}, document = {}) =>
    p.feed('n', invoice([money()], { cdc: { mode: 'append', ...cdc } }), document);

  itShared('adds a copy only when asked to, and then only the rows by which it grows', async (p) => {
    declare(p).deliver('n/a.csv', file('1,1.00')).deliver('n/a (1).csv', file('1,1.00'));
    expect(messages(await p.run())).toContain('a (1).csv is a copy of a.csv, so it adds nothing');
    await p.deliver('n/a (1).csv', lines('note,amount,id', ',1.00,1', 'new,2.00,2')).run();
    await expectAlways(p, total, ['3.00']);
    await p.feed('n', invoice([money()], { cdc: { mode: 'append', on_duplicate_file: 'add' } })).run();
    expect(await p.rows(total)).toEqual(['4.00']);
  });

  const copies = [
    ['n/a.csv', file('1,1.00')],
    ['n/a (1).csv', file('1,1.00', '2,2.00')],
    ['n/a - Copy.csv', 'amount,id\r\n1.00,1\r\n2.00,2\r\n'],
    ['n/a (2).csv', file('1,1.00', '3,4.00')],
  ];
  for (const order of [
    [0, 1, 2, 3],
    [3, 2, 1, 0],
  ]) {
    itShared(`adds only the new rows of a file that is named as a copy, in the order ${order}`, async (p) => {
      declare(p);
      for (const index of order) await deliverOld(p, ...copies[index], index + 1).run();
      await expectAlways(p, 'select external_id, _source_file from silver.billing_invoice order by all', [
        '1|a.csv',
        '2|a (1).csv',
        '3|a (2).csv',
      ]);
      await p.deliver('n/a.csv', file('1,1.00', '2,2.00', '4,8.00')).run();
      expect(await p.rows(total)).toEqual(['15.00']);
    });
  }

  for (const name of ['a.csv', 'a (1).csv']) {
    itShared(`adds only the new rows of ${name} when its total has grown with it`, async (p) => {
      await declare(p)
        .deliver('n/a.csv', file('1,10.00', '2,7.60', 'Total,17.60'))
        .run();
      await p.deliver(`n/${name}`, file('1,10.00', '2,7.60', '3,5.00', 'Total,22.60')).run();
      await p.deliver(`n/${name}`, file('1,10.00', '2,7.60', '3,5.00', 'Sum,22.60')).run();
      await expectAlways(p, total, ['22.60']);
    });
  }

  it('takes a file for rewritten when a mapped column gives its old rows new values', async () => {
    const contract = invoice([money(), money('fee', { default: null })], { cdc: { mode: 'append' } });
    const p = new TestProject().feed('n', contract).deliver('n/a.csv', file('1,1.00'));
    await p.run();
    await p.deliver('n/a.csv', lines('id,amount,fee', '1,1.00,', '2,2.00,0.20')).run();
    const report = await p.deliver('n/a.csv', file('1,1.00', '2,2.00', '3,4.00')).runFailing();
    expect(messages(report)).toContain('a.csv refused: it was loaded before with other rows');
    expect(await p.rows('select sum(amount), sum(fee) from silver.billing_invoice')).toEqual(['3.00|0.20']);
  });

  itShared('loads other files whole, and warns when copies overlap', async (p) => {
    declare(p)
      .deliver('n/a.csv', file('1,1.00', '2,2.00'))
      .deliver('n/b.csv', file('1,1.00', '2,2.00', '3,4.00'));
    const report = await p.deliver('n/a (1).csv', file('2,2.00', '4,8.00')).run();
    expect(messages(report)).toContain('a (1).csv repeats 1 row of a.csv');
    expect(await p.rows(total)).toEqual(['20.00']);
  });

  for (const isLater of [true, false]) {
    itShared(`drops a cut record when the whole file is named as a copy, in a later run: ${isLater}`, async (p) => {
      declare(p).deliver('n/a.csv', 'id,amount\n1,1.00\n2,12');
      if (isLater) await p.run();
      for (const name of ['a (1).csv', 'a (2).csv']) p.deliver(`n/${name}`, file('1,1.00', '2,1250.50'));
      await p.run();
      await expectAlways(p, total, ['1251.50']);
    });
  }

  itShared('takes the same bytes for another day, and a file that is put back as it was', async (p) => {
    declare(p, { on_changed_file: 'replace' }, BY_DATE);
    await p.deliver('n/2025-01-01.csv', file('1,1.00')).deliver('n/2025-01-02.csv', file('1,1.00')).run();
    await p.deliver('n/2025-01-02 (1).csv', file('1,1.00')).deliver('n/2025-01-02.csv', file('1,7.00')).run();
    await p.deliver('n/2025-01-02.csv', file('1,1.00')).run();
    await expectAlways(p, total, ['2.00']);
  });

  itShared('drops a cut record from a file that was given its full size before it was written', async (p) => {
    declare(p);
    const whole = file('1,1.00', '2,1250.50', '3,4.00');
    await p.deliver('n/a.csv', whole.slice(0, 21).padEnd(whole.length, '\0')).run();
    expect(await p.rows(total)).toEqual(['13.00']);
    await p.deliver('n/a.csv', whole).run();
    await expectAlways(p, total, ['1255.50']);
  });

  itShared('drops a record that was cut off, once the whole file has come', async (p) => {
    declare(p);
    for (const text of ['id,amount\n1,1.00\n', 'id,amount\n1,1.00\n2,12', 'id,amount\n1,1.00\n2,1250.50\n'])
      await p.deliver('n/a.csv', text).run();
    await expectAlways(p, total, ['1251.50']);
  });
});

describe('a file that does not show its formats', () => {
  const dated = 'select external_id, amount, day from silver.billing_invoice order by all';
  const declare = (p) => p.feed('n', invoice([money(), map('day', 'day', 'date')]));
  const rows = (...some: string[]) => lines('id;amount;day', ...some);

  itShared('follows the files before it, also when those come late', async (p) => {
    declare(p).deliver('n/b.csv', rows('2;1.200;2025-04-03'));
    await p.run();
    await deliverOld(p, 'n/a.csv', rows('1;1.234,50;25/04/2025'), 1)
      .deliver('n/c.csv', rows('3;2,500;03/04/2025'))
      .run();
    await expectAlways(p, dated, ['1|1234.50|2025-04-25', '2|1200.00|2025-04-03', '3|2.50|2025-04-03']);
  });

  for (const isLate of [true, false]) {
    itShared(`is named when it was read with a point before the first comma, late: ${isLate}`, async (p) => {
      declare(p);
      const steps = [
        () => deliverOld(p, 'n/a.csv', rows('1;1.200;2025-01-01'), 1).run(),
        () => p.deliver('n/b.csv', rows('2;1.234,50;2025-01-01')).run(),
      ];
      const reports = [];
      for (const step of isLate ? steps.toReversed() : steps) reports.push(messages(await step()));
      expect(reports[1]).toContain('a.csv: "amount" 1.200 was read with a decimal point');
      expect(messages(await p.deliver('n/c.csv', rows('3;1;2025-01-01')).run())).not.toContain('a.csv');
      await p
        .feed('n', invoice([money(), map('day', 'day', 'date')]), { csv_options: { decimal_separator: ',' } })
        .run();
      expect(await p.rows(CURRENT)).toEqual(['1|1200.00', '2|1234.50', '3|1.00']);
    });
  }

  it('learns the point from plain numbers, and is refused when earlier files disagree', async () => {
    const p = declare(new TestProject()).deliver('n/a.csv', rows('1;12.50;2025-01-01'));
    await p.run();
    await p.deliver('n/b.csv', rows('2;1,200;2025-01-01')).deliver('n/c.csv', rows('3;7,50;2025-01-01')).run();
    expect(messages(await p.deliver('n/d.csv', rows('4;1.200;2025-01-01')).runFailing())).toMatch(
      /d\.csv refused: .*earlier files show both/,
    );
    await expectAlways(p, CURRENT, ['1|12.50', '2|1200.00', '3|7.50']);
  });
});

it('stops at a log that starts lower, and applies its changes once the contract says so', async () => {
  const contract = (cdc = {}) => invoice([map('amount', 'amount', 'integer')], { cdc });
  const p = new TestProject().feed('n', contract(), { format: 'debezium' });
  const at = (op, lsn, seconds, id, amount) => event(op, lsn, id ? { id, amount } : null, { ts_ms: seconds * 1000 });
  const before = [at('t', 800, 1), at('c', 900, 2, '1', 1), at('c', 901, 3, '2', 2)];
  await p.deliver('n/1.jsonl', lines(...before)).run();
  // Events that are sent again are no failover.
  await p.deliver('n/2.jsonl', lines(...before.toReversed())).run();
  p.deliver('n/3.jsonl', lines(at('c', 4, 59, '3', 3), at('u', 5, 60, '1', 10), at('d', 6, 61, '2', 2)));
  const advice = 'cdc.log_restarts: ["1970-01-01T00:00:59.000Z"]';
  expect(messages(await p.runFailing())).toContain(advice);
  expect(messages(await p.runFailing({ fullRefresh: true }))).toContain(advice);
  expect(await p.rows(CURRENT)).toEqual(['1|1', '2|2']);
  await p.feed('n', contract({ log_restarts: ['1970-01-01T00:00:59.000Z'] }), { format: 'debezium' }).run();
  await expectAlways(p, CURRENT, ['1|10', '3|3']);
});

it('sees a lower log in a snapshot whose source gives 0 or nothing for its time', async () => {
  const p = new TestProject();
  const times = { zero: 0, none: undefined };
  for (const domain of Object.keys(times)) {
    p.feed(domain, invoice([map('amount', 'amount', 'integer')], { domain }), { format: 'debezium' });
    p.deliver(`${domain}/1.jsonl`, lines(event('c', 900, { id: '1', amount: 1 })));
  }
  await p.run();
  for (const [domain, ts_ms] of Object.entries(times)) {
    const snapshot = { ...envelope('r', 5, { id: '1', amount: 2 }, { ts_ms }), ts_ms: 3_600_000 };
    p.deliver(`${domain}/2.jsonl`, lines(JSON.stringify(snapshot)));
  }
  const { results } = await p.runFailing();
  for (const domain of Object.keys(times)) {
    const failed = results.filter(({ name, status }) => name.includes(`.${domain}_`) && status === 'error');
    expect(messages({ results: failed }), domain).toContain('cdc.log_restarts: ["1970-01-01T01:00:00.000Z"]');
  }
});
