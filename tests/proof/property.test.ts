import fc from 'fast-check';
import { expect, test } from 'vitest';
import { correct, dismiss, retract } from '../../src/index.js';
import { lines } from '../support/project.js';
import { BY, books, PUSH, prove, tamper } from './support.js';

const SEEDS = Array.from({ length: Number(process.env.RUNS ?? 1) }, (_, at) => Number(process.env.SEED ?? 1) + at);
const ITEMS =
  'delivered superseded deleted retracted quarantined dismissed left_out unsent in_netsuite unexplained'.split(' ');
const LEFT_OUT = 13;

/** One invoice in one file. A line is its net and tax in cents, and an unreadable one has `bad` for its net. */
const version = fc.record({
  id: fc.integer({ min: 1, max: 24 }),
  month: fc.constantFrom('2025-01', '2025-02'),
  currency: fc.constantFrom('EUR', 'USD'),
  rows: fc.array(fc.record({ net: fc.nat(99_999), tax: fc.nat(999) }), { minLength: 1, maxLength: 3 }),
  fate: fc.constantFrom('good', 'good', 'good', 'good', 'gone', 'bad', 'corrected', 'dismissed'),
});
const history = fc.record({
  files: fc.array(fc.uniqueArray(version, { selector: ({ id }) => id, minLength: 8, maxLength: 14 }), {
    minLength: 4,
    maxLength: 4,
  }),
  retracted: fc.nat(3),
  edits: fc.uniqueArray(fc.tuple(fc.nat(), fc.constantFrom('amount', 'month', 'remove')), {
    minLength: 4,
    maxLength: 4,
  }),
});

type Version = typeof version extends fc.Arbitrary<infer One> ? One : never;
type Entry = { id: number; month: string; currency: string; net: number; tax: number };

const money = (cents: number) => (cents / 100).toFixed(2);
const isRejected = ({ fate }: Version) => fate === 'bad' || fate === 'dismissed';
const total = (numbers: number[]) => numbers.reduce((sum, number) => sum + number, 0);

function entryOf(one: Version): Entry {
  const counted = one.rows.slice(isRejected(one) ? 1 : 0);
  return { ...one, net: total(counted.map(({ net }) => net)), tax: total(one.rows.map(({ tax }) => tax)) };
}

/** The source's items, and the invoices that are due in NetSuite. */
function model(files: Version[][], retracted: number) {
  const entries: [string, Entry][] = [];
  const due: Entry[] = [];
  for (const [index, file] of files.entries()) {
    for (const one of file) {
      const later = files.slice(index + 1).flatMap((other, at) => (index + 1 + at === retracted ? [] : other));
      const isOutranked = later.some((other) => other.id === one.id && !isRejected(other));
      const item =
        (index === retracted && 'retracted') ||
        (one.fate === 'dismissed' && 'dismissed') ||
        (isOutranked && 'superseded') ||
        (one.fate === 'bad' && 'quarantined') ||
        (one.fate === 'gone' && 'deleted') ||
        (one.id === LEFT_OUT && 'left_out');
      entries.push(['delivered', entryOf(one)]);
      if (item) entries.push([item, entryOf(one)]);
      else due.push(entryOf(one));
    }
  }
  return { entries, due };
}

function bridgeOf(entries: [string, Entry][]) {
  const groups = [...new Set(entries.map(([, { month, currency }]) => `${month} ${currency}`))].sort();
  return groups.flatMap((group) =>
    ITEMS.flatMap((item) => {
      const own = entries.flatMap(([name, entry]) =>
        name === item && `${entry.month} ${entry.currency}` === group ? entry : [],
      );
      const tax = total(own.map((entry) => entry.tax));
      const figures = [own.length, money(total(own.map(({ net }) => net))), tax ? `tax ${money(tax)}` : []].flat();
      return own.length > 0 ? [group, item, ...figures].join(' ') : [];
    }),
  );
}

test.each(SEEDS)(
  'the bridge equals a model of it, whatever is delivered, decided or edited (seed %i)',
  async (seed) => {
    const [{ files, retracted, edits }] = fc.sample(history, { seed, numRuns: 1, unbiased: true }) as [
      typeof history extends fc.Arbitrary<infer One> ? One : never,
    ];
    const p = await books();
    p.write(
      'macros/netsuite_invoice.sql',
      `select {{> netsuite_fields}} from {{> netsuite_rows}} where header.external_id <> '${LEFT_OUT}'`,
    );
    const [corrections, dismissals] = [[] as Parameters<typeof correct>[1][], [] as Parameters<typeof dismiss>[1][]];
    for (const [index, file] of files.entries()) {
      const rows = ['id,date,ccy,net,vat,gone'];
      for (const { id, month, currency, fate, rows: own } of file) {
        const at = { file: `v${index}.csv`, row: rows.length };
        if (fate === 'corrected') corrections.push({ ...at, set: { net: money(own[0]?.net ?? 0) } });
        if (fate === 'dismissed' && index !== retracted) dismissals.push(at);
        for (const [line, { net, tax }] of own.entries()) {
          const isBad = line === 0 && !['good', 'gone'].includes(fate);
          rows.push([id, `${month}-15`, currency, isBad ? 'TBD' : money(net), money(tax), fate === 'gone'].join());
        }
      }
      p.deliver(`invoice/v${index}.csv`, lines(...rows));
    }
    await p.pushWith({ ...PUSH, on_delete: 'delete' }).run();
    const open = await p.rows('select file, source_row from ops.quarantine');
    const isOpen = (file: string, row: number) => open.includes(`${file}|${row}`);
    for (const [index, file] of files.entries()) {
      let row = 1;
      for (const one of file) {
        // A reject that a later file has made good cannot be dismissed.
        if (one.fate === 'dismissed' && !isOpen(`v${index}.csv`, row)) one.fate = 'bad';
        row += one.rows.length;
      }
    }
    const dismissible = dismissals.flat().filter(({ file, row }) => isOpen(String(file), Number(row)));
    if (corrections.length > 0) await correct(p.compile(), corrections.flat(), BY);
    if (dismissible.length > 0) await dismiss(p.compile(), dismissible, BY);
    await retract(p.compile(), { file: `v${retracted}.csv` }, BY);
    await p.run();

    const { entries, due } = model(files, retracted);
    const edited = new Map(edits.map(([at, edit]) => [due[at % due.length], edit]));
    for (const entry of due) {
      const [id, edit] = [`INV-${entry.id}`, edited.get(entry)];
      const moved = { ...entry, month: '2025-03' };
      if (edit === 'remove') p.netsuite.account.delete(p.record(`N1-${id}`));
      else entries.push(['in_netsuite', edit === 'month' ? moved : { ...entry, net: entry.net + (edit ? 1 : 0) }]);
      if (edit === 'month') tamper(p, id, (fields) => (fields.tranDate = '2025-03-15'));
      if (edit === 'amount') tamper(p, id, ({ itemList: [line] }) => (line.amount = money(line.amount * 100 + 1)));
      if (edit) entries.push(['unexplained', edit === 'amount' ? { ...entry, net: -1, tax: 0 } : entry]);
      if (edit === 'month') entries.push(['unexplained', { ...moved, net: -entry.net, tax: -entry.tax }]);
    }
    const proof = await prove(p);
    expect(proof.lines()).toEqual(bridgeOf(entries));
    expect(proof.differences.sample.rows.map(([, id]) => id).sort()).toEqual(
      Array.from(edited.keys(), (one) => `N1-INV-${one?.id}`).sort(),
    );
    expect(proof.verdict).toBe('differs');
  },
);
