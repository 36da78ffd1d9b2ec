import fc from 'fast-check';
import { expect, it } from 'vitest';
import { inMemory, matchSql } from '../../bench/matching/harness.js';
import { loadPeople, measureQuality, REPORTING_SEED, TARGETS, TYPO_TIERS } from '../../bench/matching/quality.js';
import { match } from './support.js';

const word = (letters, maxLength) => fc.string({ unit: fc.constantFrom(...letters), maxLength });
const rowsOf = (name) =>
  fc.array(fc.tuple(name, fc.constantFrom('x', 'X ', 'y', '')), { minLength: 1, maxLength: 40, size: 'max' });

/** The default tiers, pair by pair. The first reference row is preferred. */
function byHand([name, team], reference, within) {
  const key = (text) => text.trim().toLowerCase();
  const tiers = {
    exact: (ours, theirs) => ours !== '' && ours === theirs,
    contains: (ours, theirs) => theirs.length >= 3 && ours.includes(theirs),
    partial: (ours, theirs) => ours.length >= 3 && theirs.includes(ours),
  };
  for (const [tier, holds] of Object.entries(tiers)) {
    const code = reference.findIndex(
      (other) => (!within || (key(team) !== '' && key(team) === key(other[1]))) && holds(key(name), key(other[0])),
    );
    if (code >= 0) return `${code} ${tier}`;
  }
  return 'NOT_MATCHED';
}

const written = (rows) => rows.map((row, code) => [...row, code].join('|'));

const draw = (rows, numRuns) => fc.sample(fc.tuple(rows, rows), { seed: Number(process.env.SEED ?? 1), numRuns });

/** Gives each case teams of its own, so that one query matches them all and none sees another's rows. */
const inOwnTeams = (cases) =>
  cases.map((sides, index) => sides.map((rows) => rows.map(([name, team]) => [name, team && `${index}${team}`])));

const allOf = (cases, side) => cases.flatMap((sides) => written(sides[side]));

it('the default tiers give what comparing every pair gives', async () => {
  const rows = rowsOf(word('aaAbé %_', 6));
  for (const [names, reference] of draw(rows, 12)) {
    const found = await match(written(names), written(reference), { prefer: 'id' });
    expect(found).toEqual(names.map((row) => byHand(row, reference, false)));
  }
  const cases = inOwnTeams(draw(rows, 300));
  expect(await match(allOf(cases, 0), allOf(cases, 1), { prefer: 'id', within: 'team' })).toEqual(
    cases.flatMap(([names, reference]) => names.map((row) => byHand(row, reference, true))),
  );
});

it('a match depends neither on the other rows nor on the order of the reference', async () => {
  const rows = rowsOf(
    fc
      .array(fc.constantFrom('anna', 'anne', 'ana', 'berg', 'borg', 'bergh', 'dr'), { maxLength: 3 })
      .map((words) => words.join(' ')),
  );
  async function expectIndependent(names, reference, settings) {
    const some = (list) => list.filter((_, at) => at % 4 === 0);
    const all = await match(names, reference, { tiers: 'similar, normalized, partial', ...settings });
    const few = await match(some(names), reference.toReversed(), {
      tiers: 'similar, normalized, partial',
      ...settings,
    });
    expect(all).toHaveLength(names.length);
    expect(few).toEqual(some(all));
  }
  for (const [names, reference] of draw(rows, 5)) await expectIndependent(written(names), written(reference), {});
  const cases = inOwnTeams(draw(rows, 100));
  await expectIndependent(allOf(cases, 0), allOf(cases, 1), { within: 'team' });
});

it('the defaults reach the precision and recall targets', () =>
  inMemory(async (session) => {
    await loadPeople(session, REPORTING_SEED, { people: 5000, practices: 50, delivered: 10_000 });
    const { precision, recall } = await measureQuality(session, { tiers: TYPO_TIERS, within: 'practice' });
    expect(precision).toBeGreaterThanOrEqual(TARGETS.precision);
    expect(recall).toBeGreaterThanOrEqual(TARGETS.recall);
  }));

it('without within, the similar tier compares under one pair in a hundred', () =>
  inMemory(async (session) => {
    await loadPeople(session, REPORTING_SEED, { people: 2000, practices: 1, delivered: 500 });
    const sql = await matchSql({
      rows: 'delivered',
      reference: 'people',
      name: 'name',
      output: 'found = code',
      tiers: 'similar',
    });
    const pairs = await session.count(sql.replace(/select \* from matched$/, 'select count(*) from match_pairs'));
    expect(pairs).toBeGreaterThan(300);
    expect(pairs).toBeLessThan((2000 * 500) / 100);
  }));
