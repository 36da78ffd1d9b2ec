import { expect, it } from 'vitest';
import { generate } from '../../bench/matching/people.js';
import { lines } from '../support/project.js';
import { Twins } from './support.js';

const ODD = [
  'Åsa Öberg-Łukasz',
  'ASA OBERG LUKASZ',
  'Dr. İpek Straße',
  'ipek strasse',
  "O'Neil 2 Ltd",
  'oneil 2',
  'Σοφίας',
  'Li',
  'Jo 😀',
];

// The advisers project matches within a practice. This takes the other path, over all names.
it('matches names with typos as DuckDB does, with the same scores', async () => {
  const { people, delivered } = generate(Number(process.env.SEED ?? 1), { people: 200, practices: 1, delivered: 300 });
  const known = [...people.map(({ name }) => name), ...ODD.filter((_, at) => at % 2 === 0)];
  const twins = new Twins().each((project) =>
    project
      .write('seeds/known.csv', lines('code,name', ...known.map((name, at) => `${at},"${name}"`)))
      .write(
        'seeds/typed.csv',
        lines('name', ...[...delivered.map(({ name }) => name), ...ODD].map((name) => `"${name}"`)),
      )
      .write(
        'models/gold/matched.sql',
        `{{config materialized="table"}}
        with {{> match rows=(ref "typed") reference=(ref "known") name="name" output="code" prefer="code"
          tiers="exact, normalized, similar, contains, partial"}}
        select * from matched`,
      ),
  );
  await twins.run();
  const tiers = await twins.spark.rows('select distinct match_type from gold.matched');
  expect(tiers).toEqual(expect.arrayContaining(['exact', 'normalized', 'similar', 'partial', 'NULL']));
});
