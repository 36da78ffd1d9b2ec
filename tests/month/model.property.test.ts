import fs from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { correct, dismiss, retract, run, undo } from '../../src/index.js';
import { billing, CONTRACTS } from '../push/support.js';
import { lines, map, messages, TestProject } from '../support/project.js';

const HEADER = 'seq,gone,customer,item,amount,id';
const EDITS = ['wider', 'column', 'rule', 'history'];
const FATES = ['plain', 'plain', 'repeated', 'half written', 'unreadable'];
const RUNS_A_MONTH = 3;
// Keys that never meet cost next to nothing, so each file has many groups of them, each with a history of its own.
const GROUPS = 25;

/** One project has them all. The ids of each start with its letter. */
const DOCUMENTS = [
  { letter: 'a', hasSequence: true, isDated: true },
  { letter: 'b', hasSequence: true, isDated: false },
  { letter: 'c', hasSequence: false, isDated: true },
  { letter: 'd', hasSequence: false, isDated: false },
];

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

const shuffled = (all) => fc.shuffledSubarray(all, { minLength: all.length });

/** Five files, with every fate and every edit among them. */
function month({ hasSequence }) {
  const versions = fc.uniqueArray(version, { selector: ({ id, seq }) => `${id} ${hasSequence && seq}`, maxLength: 3 });
  const file = fc.record({
    groups: fc.array(versions, { minLength: GROUPS, maxLength: GROUPS }),
    // When its first and its second coming fall among the others. Each run takes a hundred turns.
    turns: fc.tuple(fc.nat(100 * RUNS_A_MONTH - 1), fc.nat(100 * RUNS_A_MONTH - 1)),
  });
  return fc
    .tuple(fc.tuple(...FATES.map(() => file)), shuffled(FATES), shuffled([...EDITS, null]))
    .map(([files, fates, edits]) => files.map((one, at) => ({ ...one, fate: fates[at], edit: edits[at] })));
}

const runOf = (turn) => Math.floor(turn / 100);
const inTwoRuns = ([one, other]) => [one, runOf(one) === runOf(other) ? (other + 100) % (100 * RUNS_A_MONTH) : other];

/** What reaches the inbox, in the order in which it does. Each file is of the day of its place in the month. */
function arrivals(files, letter) {
  return files
    .flatMap(({ groups, fate, turns, edit }, index) => {
      const day = index + 1;
      const name = `2025-01-0${day}.csv`;
      const versions = groups.flatMap((group, at) => group.map((one) => ({ ...one, id: `${letter}${at}x${one.id}` })));
      // The last id has two digits, so that a cut leaves another id.
      const end = versions.findLastIndex(({ id }) => /x\d\d$/.test(id));
      // A file with no good row would be refused.
      const rows = [
        { id: `${letter}steady${day}`, seq: 1, gone: false, amount: 1 },
        ...versions
          .slice(0, end + 1)
          .flatMap(({ amounts, ...header }) => amounts.map((amount) => ({ ...header, amount }))),
      ];
      const text = lines(
        HEADER,
        ...rows.map(({ seq, gone, amount, id }) => `${seq},${gone},1,1,${amount ?? 'TBD'},${id}`),
      );
      const whole = { name, day, rows, text };
      const last = rows.at(-1);
      const cut = {
        ...whole,
        rows: [...rows.slice(0, -1), { ...last, id: last.id.slice(0, -1) }],
        text: text.slice(0, -2),
      };
      const comings = {
        repeated: [whole, { ...whole, name: name.replace('.csv', 'x (1).csv') }],
        'half written': [cut, whole],
        unreadable: [{ ...whole, rows: [], text: 'The service is down\n' }, whole],
      }[fate] ?? [whole];
      // No run would see a file that is replaced before the next one starts.
      const isReplaced = comings[1]?.name === name;
      const sorted = (isReplaced ? inTwoRuns(turns) : turns).toSorted((a, b) => a - b);
      return comings.map((file, at) => ({ ...file, turn: sorted[at], edit: at === 0 && edit }));
    })
    .sort((a, b) => a.turn - b.turn)
    .map((file, at) => ({ ...file, at, run: runOf(file.turn) }));
}

/** The lines of each invoice, and the ids that are deleted, from the files that the inbox holds now. */
function oracle(inbox, hasSequence) {
  const standing = new Map();
  const wanted = new Map();
  for (const { rows } of inbox.toSorted((a, b) => a.day - b.day || (a.name < b.name ? -1 : 1))) {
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

/**
 * Decides about the whole files that a run has loaded, and keeps track of what the oracle is to make of each. Every
 * round takes a file back, mends lines, spoils one, changes a key and dismisses a reject. The second also undoes.
 */
class Decider {
  #standing = [];

  constructor(p, letter, random) {
    Object.assign(this, { p, letter, random });
  }

  decided(file) {
    const own = this.#standing.filter(({ name }) => name === file.name);
    if (own.some(({ kind }) => kind === 'retract')) return { ...file, rows: [] };
    const changes = (at) => Object.assign({}, ...own.filter(({ row }) => row === at + 1).map(({ change }) => change));
    return { ...file, rows: file.rows.map((row, at) => ({ ...row, ...changes(at) })) };
  }

  async decide(inbox) {
    const [compiled, feed, why] = [this.p.compile(), `billing_n1_invoice_${this.letter}`, { reason: 'a test' }];
    const undone = this.#standing.filter(() => this.random(3) === 0);
    if (undone.length > 0) await undo(compiled, undone, why);
    const retracted = this.#standing.filter(({ kind }) => kind === 'retract').map(({ name }) => name);
    this.#standing = this.#standing.filter((one) => !undone.includes(one));
    const whole = inbox.filter(
      ({ text, name }) => text.startsWith(HEADER) && text.endsWith('\n') && !retracted.includes(name),
    );
    if (whole.length === 0) return;

    const [reject] = await this.p.rows(`select delivery_id, source_row from ops.quarantine where feed = '${feed}'`);
    if (reject) await dismiss(compiled, { file: reject.split('|')[0], row: reject.split('|')[1] }, why);
    const corrections = whole.flatMap(({ name, rows }) =>
      rows.flatMap(({ amount, id }, at) => {
        const fresh = { id: `${id}y${this.random(1000)}` };
        const change =
          amount === null ? [{ amount: 4 }][this.random(2)] : [{ amount: null }, { amount: 9 }, fresh][this.random(40)];
        return change && at > 0 ? { name, row: at + 1, change } : [];
      }),
    );
    const requests = corrections.map(({ name, row, change }) => {
      const set = 'id' in change ? change : { amount: String(change.amount ?? 'TBD') };
      return { file: name, feed, row, set };
    });
    const { decision_ids = [] } = requests.length > 0 ? await correct(compiled, requests, why) : {};
    this.#standing.push(...corrections.map((one, at) => ({ ...one, decision_id: decision_ids[at] })));
    const { name } = whole[this.random(whole.length)];
    const { decision_id } = await retract(compiled, { file: name, feed }, why);
    this.#standing.push({ kind: 'retract', name, decision_id });
  }
}

function writeContract(p, edits, { letter, hasSequence, isDated }) {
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
  p.feed(letter, { document_type: `invoice_${letter}`, entity_code: 'N1', mappings, rules, cdc }, document);
}

const silverSql = (letter) => `
  select external_id, string_agg(cast(amount as integer), ',' order by line_number) from silver.billing_invoice_${letter}
  join silver.billing_invoice_${letter}_line using (_entity_code, external_id) group by all order by all`;
const BOOKKEEPING = `
  select delivery_id, delivery_rank, status, rows_loaded, rows_quarantined, (select count(*) from ops.quarantine as open where open.delivery_id = files.delivery_id)
  from ops.files order by all`;

async function rebuiltFromRaw(p) {
  const copy = new TestProject();
  for (const part of ['profiles.yml', 'contracts', 'data/raw'])
    fs.cpSync(p.path(part), copy.path(part), { recursive: true });
  const select = DOCUMENTS.map(({ letter }) => `+silver.billing_invoice_${letter}_line`);
  await run(copy.compile(), { command: 'models', select: [...select, '+standard'] });
  return copy;
}

const SEEDS = Array.from({ length: Number(process.env.RUNS ?? 1) }, (_, at) => Number(process.env.SEED ?? 3) + at);

it.each(SEEDS)(
  'silver and NetSuite equal an oracle and a rebuild from raw after every run, whatever is decided (seed %i)',
  async (seed) => {
    const [months] = fc.sample(fc.tuple(...DOCUMENTS.map(month)), { seed, numRuns: 1, unbiased: true });
    const p = await billing({ customer: CONTRACTS.customer, item: CONTRACTS.item });
    p.pushWith({ on_delete: 'delete' }).send('customer', 'id,name', '1,Alder').send('item', 'id', '1');
    const steps = DOCUMENTS.map(({ letter }, at) => arrivals(months[at], letter));
    const draws = fc.sample(fc.nat(), { seed, numRuns: 5000, unbiased: true });
    const deciders = DOCUMENTS.map(({ letter }) => new Decider(p, letter, (below) => draws.pop() % below));
    const inboxOf = (index, number) => [
      ...new Map(steps[index].filter((file) => file.run <= number).map((file) => [file.name, file])).values(),
    ];
    let before = [];
    for (let number = 0; number < RUNS_A_MONTH; number++) {
      for (const [index, decider] of number > 0 ? deciders.entries() : [])
        await decider.decide(inboxOf(index, number - 1));
      const expected = DOCUMENTS.map((document, index) => {
        const { letter, hasSequence, isDated } = document;
        const arrived = steps[index].filter((file) => file.run <= number);
        // With file dates, a late file is also the last to be modified.
        for (const { name, text, at, day } of arrived.filter((file) => file.run === number))
          p.deliver(`${letter}/${name}`, text, Date.UTC(2025, 1, isDated ? 1 + at : day) / 1000);
        writeContract(p, new Set(arrived.map(({ edit }) => edit)), document);
        const inbox = inboxOf(index, number).map((file) => deciders[index].decided(file));
        const brought = new Set(inbox.flatMap(({ rows }) => rows.map(({ id }) => id)));
        return { letter, brought, ...oracle(inbox, hasSequence) };
      });
      const report = await run(p.compile());
      expect(
        report.results.filter(({ status }) => status === 'error'),
        messages(report),
      ).toEqual([]);

      // A record that leaves silver without a deletion stays in NetSuite, and is reported.
      const open = await p.rows("select source_id from ops.push_open where code = 'LEFT_SILVER'");
      expect(await p.rows("from ops.push_open where code <> 'LEFT_SILVER'")).toEqual([]);
      // An edit sends nothing by itself.
      const sent = p.written().filter((id) => id.includes('steady') && p.stored.includes(id));
      expect(sent.filter((id) => before.includes(id))).toEqual([]);
      before = p.stored;

      const rebuilt = await rebuiltFromRaw(p);
      expect(await rebuilt.rows(BOOKKEEPING)).toEqual(await p.rows(BOOKKEEPING));
      for (const { letter, brought, invoices, deleted } of expected) {
        const story = `document ${letter} after run ${number + 1}`;
        expect(await p.rows(silverSql(letter)), story).toEqual(invoices);
        expect(await rebuilt.rows(silverSql(letter)), story).toEqual(invoices);
        expect(
          open.filter((id) => id.startsWith(letter) && (deleted.includes(id) || !brought.has(id))),
          story,
        ).toEqual([]);
        const posted = p.stored
          .filter((id) => id.startsWith(`N1-INV-${letter}`))
          .map((id) => `${id.slice(7)}|${p.record(id).fields.itemList.map(({ amount }) => Number(amount))}`);
        expect(
          posted.filter((row) => !open.includes(row.split('|')[0])),
          story,
        ).toEqual(invoices);
      }
    }
  },
  600_000,
);
