import fs from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { run } from '../../src/index.js';
import { billing, CONTRACTS } from '../push/support.js';
import { lines, map, messages, TestProject } from '../support/project.js';

const HEADER = 'seq,gone,customer,item,amount,id';
const EDITS = ['wider', 'column', 'rule', 'history'];

const version = fc.record({
  id: fc.constantFrom('11', '12', '1'),
  seq: fc.integer({ min: 1, max: 2 }),
  gone: fc.nat(6).map((n) => n === 0),
  // Null is a line whose amount cannot be read.
  amounts: fc.array(
    fc.integer({ min: 1, max: 6 }).map((n) => (n === 6 ? null : n)),
    { minLength: 1, maxLength: 3 },
  ),
});

const month = (hasSequence) =>
  fc.array(
    fc.record({
      versions: fc.uniqueArray(version, {
        selector: ({ id, seq }) => `${id} ${hasSequence && seq}`,
        minLength: 1,
        maxLength: 3,
      }),
      fate: fc.constantFrom('plain', 'plain', 'repeated', 'half written', 'unreadable'),
      // When its first and its second coming fall among the others.
      turns: fc.tuple(fc.nat(99), fc.nat(99)),
      endsRun: fc.tuple(fc.boolean(), fc.boolean()),
      edit: fc.option(fc.constantFrom(...EDITS), { freq: 2 }),
    }),
    { minLength: 4, maxLength: 5 },
  );

/** What reaches the inbox, in the order in which it does. Each file is of the day of its place in the month. */
function arrivals(files) {
  return files
    .flatMap(({ versions, fate, turns, endsRun, edit }, index) => {
      const day = index + 1;
      const name = `2025-01-0${day}.csv`;
      // A file with no good row would be refused.
      const rows = [
        { id: `steady${day}`, seq: 1, gone: false, amount: 1 },
        ...versions.flatMap(({ amounts, ...header }) => amounts.map((amount) => ({ ...header, amount }))),
      ];
      const text = lines(
        HEADER,
        ...rows.map(({ seq, gone, amount, id }) => `${seq},${gone},1,1,${amount ?? 'TBD'},${id}`),
      );
      const whole = { name, day, rows, text };
      const last = rows.at(-1);
      const cut = {
        ...whole,
        rows: [...rows.slice(0, -1), { ...last, id: last.id[0] }],
        text: text.slice(0, -2),
        isCut: true,
      };
      const comings = {
        repeated: [whole, { ...whole, name: name.replace('.csv', 'x (1).csv') }],
        'half written': last.id.length > 1 ? [cut, whole] : [whole],
        unreadable: [{ ...whole, rows: [], text: 'The service is down\n' }, whole],
      }[fate] ?? [whole];
      const sorted = turns.toSorted((a, b) => a - b);
      return comings.map((file, at) => ({ ...file, turn: sorted[at], endsRun: endsRun[at], edit: at === 0 && edit }));
    })
    .sort((a, b) => a.turn - b.turn);
}

/** The lines of each invoice, and the ids that are deleted, from the files that the inbox holds now. */
function oracle(inbox, hasSequence) {
  const standing = new Map();
  const wanted = new Map();
  for (const { rows } of [...inbox.values()].sort((a, b) => a.day - b.day || (a.name < b.name ? -1 : 1))) {
    const names = rows.map(({ id, seq }) => `${id} ${hasSequence && seq}`);
    for (const name of new Set(names)) {
      const own = rows.filter((_, at) => names[at] === name);
      const { id, seq, gone } = own.at(-1);
      const kept = own.filter((row) => !row.gone).length;
      if (own.some(({ amount }) => amount === null)) wanted.set(name, Math.max(own.length, wanted.get(name) ?? 0));
      else if (hasSequence && kept > 0 && kept < wanted.get(name)) continue;
      else if (!hasSequence || seq >= (standing.get(id)?.seq ?? 0))
        standing.set(id, { seq, gone, amounts: own.map(({ amount }) => amount) });
    }
  }
  const ids = [...standing.keys()].sort();
  return {
    invoices: ids.filter((id) => !standing.get(id).gone).map((id) => `${id}|${standing.get(id).amounts}`),
    deleted: ids.filter((id) => standing.get(id).gone),
  };
}

function writeContract(p, edits, hasSequence, isDated) {
  const mappings = [
    ...CONTRACTS.invoice.map((mapping) =>
      mapping.source_column === 'amount' && edits.has('wider') ? { ...mapping, target_type: 'decimal(20,4)' } : mapping,
    ),
    map('seq', 'seq', 'integer'),
    ...(edits.has('column') ? [map('order', 'Invoice.otherRefNum', 'string', { default: null })] : []),
  ];
  const rules = edits.has('rule') ? [{ name: 'few', check: 'count(*) over (partition by external_id) < 8' }] : [];
  const cdc = { deleted_when: 'gone', sequence_by: hasSequence ? 'seq' : [], history: edits.has('history') };
  const document = isDated ? { file_date: { regex: '(\\d{4})-(\\d\\d)-(\\d\\d)' } } : {};
  p.feed('invoice', { document_type: 'invoice', entity_code: 'N1', mappings, rules, cdc }, document);
}

const SILVER = `
  select external_id, string_agg(cast(amount as integer), ',' order by line_number) from silver.billing_invoice
  join silver.billing_invoice_line using (_entity_code, external_id) group by all order by all`;
const BOOKKEEPING = `
  select delivery_id, delivery_rank, status, rows_loaded, rows_quarantined, (select count(*) from ops.quarantine as open where open.delivery_id = files.delivery_id)
  from ops.files order by all`;

async function rebuiltFromRaw(p) {
  const copy = new TestProject();
  for (const part of ['profiles.yml', 'contracts', 'data/raw'])
    fs.cpSync(p.path(part), copy.path(part), { recursive: true });
  await run(copy.compile(), { command: 'models', select: ['+silver.billing_invoice_line', '+standard'] });
  return copy;
}

it.each([
  [true, true],
  [true, false],
  [false, true],
  [false, false],
])(
  'silver and NetSuite equal an oracle and a rebuild from raw after every run (sequence_by: %s, file dates: %s)',
  async (hasSequence, isDated) => {
    await fc.assert(
      fc.asyncProperty(month(hasSequence), async (files) => {
        const p = await billing({ customer: CONTRACTS.customer, item: CONTRACTS.item });
        p.pushWith({ on_delete: 'delete' }).send('customer', 'id,name', '1,Alder').send('item', 'id', '1');
        const [inbox, edits, steps] = [new Map(), new Set(), arrivals(files)];
        let before = [];
        for (const [index, file] of steps.entries()) {
          p.write(`inbox/invoice/${file.name}`, file.text);
          // With file dates, a late file is also the last to be modified.
          const modified = Date.UTC(2025, 1, isDated ? 1 + index : file.day) / 1000;
          fs.utimesSync(p.path(`inbox/invoice/${file.name}`), modified, modified);
          inbox.set(file.name, file);
          if (file.edit) edits.add(file.edit);
          if (!file.endsRun && index < steps.length - 1) continue;

          writeContract(p, edits, hasSequence, isDated);
          const report = await run(p.compile());
          expect(
            report.results.filter(({ status }) => status === 'error'),
            messages(report),
          ).toEqual([]);
          const { invoices, deleted } = oracle(inbox, hasSequence);
          expect(await p.rows(SILVER)).toEqual(invoices);

          // A record that leaves silver without a deletion stays in NetSuite, and is reported.
          const open = await p.rows("select source_id from ops.push_open where code = 'LEFT_SILVER'");
          expect(await p.rows("from ops.push_open where code <> 'LEFT_SILVER'")).toEqual([]);
          expect(open.filter((id) => deleted.includes(id))).toEqual([]);
          const posted = p.stored
            .filter((id) => id.includes('-INV-'))
            .map((id) => `${id.slice(7)}|${p.record(id).fields.itemList.map(({ amount }) => Number(amount))}`);
          expect(posted.filter((row) => !open.includes(row.split('|')[0]))).toEqual(invoices);
          // An edit sends nothing by itself.
          const sent = p.written().filter((id) => id.startsWith('N1-INV-steady'));
          expect(sent.filter((id) => before.includes(id))).toEqual([]);
          before = p.stored;

          const rebuilt = await rebuiltFromRaw(p);
          expect(await rebuilt.rows(SILVER)).toEqual(invoices);
          expect(await rebuilt.rows(BOOKKEEPING)).toEqual(await p.rows(BOOKKEEPING));
        }
      }),
      {
        seed: Number(process.env.SEED ?? 3) + Number(hasSequence) * 2 + Number(isDated),
        numRuns: Number(process.env.RUNS ?? 1),
        endOnFailure: true,
      },
    );
  },
  3_600_000,
);
