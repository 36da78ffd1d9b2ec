import fc from 'fast-check';
import { expect, it } from 'vitest';
import { invoice, lines, map, TestProject } from '../support/project.js';

// Two feeds of entity A and one of entity B, so that keys meet across feeds and stay apart across entities.
const ENTITIES = { a1: 'A', a2: 'A', b: 'B' };

// A run costs the same for a hundred documents as for one, and documents do not bear on each other. So each is a case of
// its own, and they share the deliveries and runs.
const IDS = Array.from({ length: 120 }, (_, index) => String(100 + index));
const DELIVERIES = 9;

const version = fc.record({
  sequence: fc.integer({ min: 1, max: 4 }),
  isVoid: fc.nat(4).map((n) => n === 0),
  isBad: fc.nat(7).map((n) => n === 0),
  amounts: fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 1, maxLength: 3 }),
});

function scenario(hasLines, hasSequence) {
  // Rows of one file with the same key and sequence are the lines of one version.
  const versions = hasLines
    ? fc.uniqueArray(version, { selector: ({ sequence }) => hasSequence && sequence, maxLength: hasSequence ? 2 : 1 })
    : fc.array(
        version.map((v) => ({ ...v, amounts: v.amounts.slice(0, 1) })),
        { maxLength: 2 },
      );
  const delivery = fc
    .tuple(fc.constantFrom(...Object.keys(ENTITIES)), fc.nat(3), fc.tuple(...IDS.map(() => versions)))
    .map(([feed, kind, byId]) => ({
      feed,
      // One file in four has no bad row, since such a file takes a shorter path.
      versions: byId.flatMap((own, at) => own.map((v) => ({ ...v, id: IDS[at], isBad: v.isBad && kind > 0 }))),
    }));
  const places = Array.from({ length: DELIVERIES - 1 }, (_, index) => index);
  return fc.tuple(
    fc.array(delivery, { minLength: DELIVERIES, maxLength: DELIVERIES }),
    fc.subarray(places, { minLength: 2, maxLength: 2 }).map((ends) => [...ends, DELIVERIES - 1]),
  );
}

function csv(versions) {
  const rows = versions.flatMap(({ id, sequence, isVoid, isBad, amounts }) =>
    amounts.map(
      (amount, index) => `${id},${sequence},${isVoid ? 'VOID' : 'OPEN'},${isBad && index === 0 ? 'bad' : amount}`,
    ),
  );
  // A file with no good row would be refused.
  return lines('id,sequence,status,amount', ...rows, 'steady,1,OPEN,1');
}

/** What silver must hold, worked out the obvious way. */
function oracle(deliveries, hasSequence) {
  const documents = new Map();
  const linesHeld = new Map();
  for (const { feed, versions } of deliveries) {
    for (const v of versions) {
      // A quarantined version counts only when its feed sends all its lines again, or deletes it.
      const name = `${feed} ${v.id} ${v.sequence}`;
      const wanted = (hasSequence && linesHeld.get(name)) || 0;
      if (v.isBad) linesHeld.set(name, Math.max(wanted, v.amounts.length));
      if (v.isBad || (v.amounts.length < wanted && !v.isVoid)) continue;
      const key = `${ENTITIES[feed]}|${v.id}`;
      documents.set(key, [...(documents.get(key) ?? []), v]);
    }
  }
  const silver = [];
  const history = [];
  for (const [key, arrived] of [...documents].sort(([a], [b]) => a.localeCompare(b))) {
    const ordered = hasSequence ? arrived.toSorted((a, b) => a.sequence - b.sequence) : arrived;
    const content = (v) => v && `${v.sequence}|${v.isVoid}|${v.amounts}`;
    const changes = ordered.filter((v, index) => content(v) !== content(ordered[index - 1]));
    for (const [index, v] of changes.entries())
      if (!v.isVoid) history.push(`${key}|${v.sequence}|${index === changes.length - 1}`);
    const last = ordered.at(-1);
    if (!last.isVoid)
      silver.push(...last.amounts.map((amount, index) => `${key}|${last.sequence}|${index + 1}|${amount}`));
  }
  return { silver, history };
}

it.each([
  [false, true, 7],
  [true, true, 8],
  [true, false, 9],
  [false, false, 10],
])(
  'incremental silver equals a full refresh and an oracle (lines: %s, sequence_by: %s, seed: %s)',
  async (hasLines, hasSequence, seed) => {
    const source = hasLines
      ? 'silver.billing_invoice join silver.billing_invoice_line using (_entity_code, external_id)'
      : '(select *, 1 as line_number from silver.billing_invoice)';
    const read = async (p) => ({
      silver: await p.rows(
        `select _entity_code, external_id, sequence, line_number, amount from ${source} where external_id <> 'steady' order by all`,
      ),
      history:
        await p.rows(`select _entity_code, external_id, sequence, valid_to is null from silver.billing_invoice_history
      where external_id <> 'steady' order by 1, 2, ${hasSequence ? 'sequence, ' : ''}_row_id`),
    });
    const everything = (p) =>
      p.rows(
        'select * exclude (_bronze_ingestion_time, _standardization_time, _silver_ingestion_time) from silver.billing_invoice order by all',
      );

    await fc.assert(
      fc.asyncProperty(scenario(hasLines, hasSequence), async ([deliveries, runEnds]) => {
        const p = new TestProject();
        const mappings = [
          map('sequence', 'sequence', 'integer'),
          map('status'),
          map('amount', hasLines ? 'lines[].amount' : 'amount', 'integer'),
        ];
        const cdc = { sequence_by: hasSequence ? 'sequence' : [], deleted_when: "status = 'VOID'", history: true };
        for (const [feed, entity_code] of Object.entries(ENTITIES))
          p.feed(feed, invoice(mappings, { feed, entity_code, cdc }));
        for (const [index, { feed, versions }] of deliveries.entries()) {
          p.deliver(`${feed}/${index}.csv`, csv(versions));
          if (!runEnds.includes(index)) continue;
          await p.run();
          expect(await read(p)).toEqual(oracle(deliveries.slice(0, index + 1), hasSequence));
        }
        const incremental = await everything(p);
        await p.run({ command: 'models', fullRefresh: true });
        expect(await read(p)).toEqual(oracle(deliveries, hasSequence));
        expect(await everything(p)).toEqual(incremental);
        expect(await p.rows('from ops.files where rows_read <> rows_loaded + rows_quarantined')).toEqual([]);
      }),
      {
        seed: Number(process.env.SEED ?? seed),
        numRuns: Number(process.env.RUNS ?? 1),
        unbiased: true,
        endOnFailure: true,
      },
    );
  },
  600_000,
);
