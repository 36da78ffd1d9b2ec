// Times matching against the same tiers as one join, and measures the precision and recall of the optional tiers.
import { parseArgs } from 'node:util';
import type { Session } from '../src/core/session.js';
import { inMemory, seconds } from './matching/harness.js';
import { loadPeople, measureQuality, REPORTING_SEED, TARGETS, TUNING_SEED, TYPO_TIERS } from './matching/quality.js';
import { loadDrafts, measureSpeed } from './matching/speed.js';
import { printTable, wholeNumber } from './support/measure.js';

const LEAST_TIMES_FASTER = 40;
const IN_PRACTICE = { tiers: TYPO_TIERS, within: 'practice' };

const { values } = parseArgs({
  options: {
    rows: { type: 'string', default: '1000000' },
    names: { type: 'string', default: '50000' },
    practices: { type: 'string', default: '500' },
    delivered: { type: 'string', default: '20000' },
    runs: { type: 'string', default: '3' },
    tune: { type: 'boolean', default: false },
  },
});
const size = (flag: Exclude<keyof typeof values, 'tune'>): number => wholeNumber(flag, values[flag]);
const sizes = { people: size('names'), practices: size('practices'), delivered: size('delivered') };
const verdict = (met: boolean): string => (met ? 'met' : 'missed');

/** The table from which the default threshold and margin are chosen. */
async function tune(session: Session): Promise<void> {
  await loadPeople(session, TUNING_SEED, sizes);
  const rows: string[][] = [];
  for (const threshold of [0.74, 0.76, 0.78, 0.8, 0.82]) {
    for (const margin of [0.02, 0.05, 0.1]) {
      const { precision, recall } = await measureQuality(session, { ...IN_PRACTICE, threshold, margin });
      rows.push([`${threshold}`, `${margin}`, precision.toFixed(4), recall.toFixed(4)]);
    }
  }
  printTable(['Threshold', 'Margin', 'Precision', 'Recall'], rows);
}

async function reportSpeed(session: Session): Promise<void> {
  await loadDrafts(session, size('rows'));
  const rows: string[][] = [];
  for (const lowerOnce of [false, true]) {
    const { oneJoin, tiered } = await measureSpeed(session, { runs: Math.max(1, size('runs')), lowerOnce });
    rows.push([
      lowerOnce ? 'One join, names lowered beforehand' : 'One join',
      `${oneJoin.toFixed(2)} s`,
      `${tiered.toFixed(2)} s`,
      (oneJoin / tiered).toFixed(1),
      lowerOnce ? '' : verdict(oneJoin / tiered >= LEAST_TIMES_FASTER),
    ]);
  }
  printTable([`${size('rows')} rows, ${sizes.people} names`, 'Its time', 'Bluebill', 'Times faster', 'Target'], rows);
}

async function reportFaults(session: Session): Promise<void> {
  const { precision, recall, faults } = await measureQuality(session, IN_PRACTICE);
  const met = verdict(precision >= TARGETS.precision && recall >= TARGETS.recall);
  console.log(`Precision ${precision.toFixed(4)}, recall ${recall.toFixed(4)}: targets ${met}\n`);
  printTable(
    ['Fault', 'Names', 'Right', 'Wrong', 'For review'],
    faults.map((fault) => Object.values(fault).map(String)),
  );
}

async function reportSettings(session: Session): Promise<void> {
  const rows: string[][] = [];
  async function measure(candidates: string, settings: { tiers: string; within?: string }): Promise<void> {
    const row = [settings.tiers, candidates];
    const took = await seconds(async () => {
      const { precision, recall } = await measureQuality(session, settings);
      row.push(precision.toFixed(4), recall.toFixed(4));
    });
    rows.push([...row, took.toFixed(1)]);
  }
  for (const tiers of [TYPO_TIERS, 'exact, normalized, contains, partial, similar', 'exact, contains, partial']) {
    await measure(`a practice of about ${Math.round(sizes.people / sizes.practices)}`, { ...IN_PRACTICE, tiers });
  }
  for (const people of [sizes.people / 100, sizes.people / 10, sizes.people].map(Math.ceil)) {
    await loadPeople(session, REPORTING_SEED, { people, practices: 1, delivered: Math.ceil(sizes.delivered / 4) });
    await measure(`all ${people}`, { tiers: TYPO_TIERS });
  }
  printTable(['Tiers', 'Candidates', 'Precision', 'Recall', 'Seconds'], rows);
}

await inMemory(async (session) => {
  if (values.tune) return tune(session);
  await loadPeople(session, REPORTING_SEED, sizes);
  if (size('rows') > 0) await reportSpeed(session);
  await reportFaults(session);
  await reportSettings(session);
});
