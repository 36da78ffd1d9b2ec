import { expect, it } from 'vitest';
import { diffOf } from './support.js';

const SEED = Number(process.env.SEED ?? 1);
const RUNS = Number(process.env.RUNS ?? 25);

let state = SEED;
const below = (limit: number) => {
  state = (state * 48271) % 2147483647;
  return state % limit;
};
const pick = (...choices) => choices[below(choices.length)];
const some = (most: number, make) => Array.from({ length: below(most + 1) }, make);

const sqlOf = (rows, type: string, file: number) =>
  `select id::integer as id, currency::varchar as currency, amount::${type} as amount
   from (values ${[[null, null, null], ...rows].map((row, at) => `(${at}, ${row.map((value) => JSON.stringify(value).replaceAll('"', "'"))})`)})
   as t (place, id, currency, amount) where place > 0 -- file ${file}`;

/** Strikes out equal rows one pair at a time, and then those with equal keys. */
function naiveCounts(before, after, isKeyed: boolean) {
  const [removed, added] = [[...before], [...after]];
  const strike = (same) =>
    [...removed].filter((row) => {
      const at = added.findIndex((other) => same(row, other));
      return at >= 0 && added.splice(at, 1) && removed.splice(removed.indexOf(row), 1);
    }).length;
  strike((one, other) => JSON.stringify(one) === JSON.stringify(other));
  const changed = isKeyed ? strike((one, other) => one[0] === other[0]) : 0;
  return [added.length, removed.length, changed];
}

function naiveSums(...sides) {
  return ['EUR', 'SEK', null].flatMap((currency) => {
    const amounts = sides.map((rows) =>
      rows.filter((row) => row[1] === currency && row[2] !== null).map((row) => row[2]),
    );
    const [before, after] = amounts.map((own) => (own.length > 0 ? own.reduce((a, b) => a + b) : null));
    return before === null && after === null ? [] : [[currency, before, after, after - before]];
  });
}

it(`counts and sums as a naive model does (seed ${SEED})`, async () => {
  const cases = Array.from({ length: RUNS }, () => {
    const keys = pick(2, 6, 30);
    const rows = () =>
      some(7, () => [pick(null, ...some(9, () => below(keys))), pick('EUR', 'SEK', null), pick(null, -1, 0, 2.5)]);
    const [shared, before] = [some(1, rows), rows()];
    const after = [...before.filter(() => below(3) > 0), ...rows().slice(below(6))];
    const type = pick('decimal(18,2)', 'decimal(18,2)', 'decimal(38,3)', 'double');
    return { isKeyed: below(3) > 0, type, before: [...shared, before], after: [...shared, after] };
  });
  const files = (parts, type: string, own: number) =>
    parts.map((rows, at) => sqlOf(rows, type, at === parts.length - 1 ? own : 0));
  const { table, counts, not_compared } = await diffOf(
    Object.fromEntries(
      cases.map(({ isKeyed, type, before, after }, at) => [
        `t${at}`,
        { key: isKeyed ? 'id' : undefined, before: files(before, 'decimal(18,2)', 1), after: files(after, type, 2) },
      ]),
    ),
  );
  expect(not_compared).toEqual([]);
  cases.forEach(({ isKeyed, before, after }, at) => {
    const [name, sides] = [`t${at}`, [before.flat(), after.flat()]];
    expect(counts[name] ?? [0, 0, 0], name).toEqual(naiveCounts(sides[0], sides[1], isKeyed));
    if (!table[name]) return;
    const sums = table[name].sums.map(({ currency, before, after, difference }) => [
      currency,
      ...[before, after, difference].map((text) => text && Number(text)),
    ]);
    expect(sums, name).toEqual(naiveSums(...sides));
    expect(Object.values(table[name].rows), name).toEqual(sides.map((rows) => rows.length));
  });
});
