import { expect, it } from 'vitest';
import { lines, messages, TestProject } from '../support/project.js';

it('the advisers template runs from init, and its analyses find what is wrong', async () => {
  const p = new TestProject();
  p.remove('profiles.yml');
  await p.cli(0, 'init', '.', '--template', 'advisers');
  await p.run();

  const summary = 'select download_date, total_records, records_to_review, match_rate_percent';
  expect(await p.rows(`${summary} from quality.v_data_quality_summary`)).toEqual([
    '2025-03-03|8|0|87.5',
    '2025-03-04|8|1|75',
    '2025-04-07|12|0|75',
  ]);
  expect(
    await p.rows(
      "select adviser, match_type, matched_adviser_code from quality.draft_tier_matches where match_type <> 'exact' order by 1",
    ),
  ).toEqual([
    'Lachlan|partial|ADV006',
    'Margaret Oakley (locum)|contains|ADV003',
    'Munoz, Ines|normalized|ADV005',
    'Peggy Oakley|override|ADV003',
    'Stephanie Adamopolous|similar|ADV010',
    'Tobias Wintre|similar|ADV002',
  ]);
  expect(
    await p.rows(`
      select adviser, pattern, row_count, best_candidate_key
      from quality.edge_draft_match_review as review
      join (select * rename (adviser as name) from quality.draft_unmatched_patterns) on name is not distinct from adviser
      order by 1`),
  ).toEqual([
    'Dana Hansan|needs review|1|ADV008',
    'Gordon Pike|inactive adviser|2|NULL',
    'Office of Wei Zhang|forbidden by an override|1|NULL',
    'Wei Zhang|unknown practice|1|ADV009',
    'NULL|no adviser given|1|NULL',
  ]);
  expect(await p.rows('select adviser_name, winning_code from quality.advisers_with_several_codes')).toEqual([
    'Priya Raman|ADV014',
  ]);
  expect(await p.rows('select change_in_points, match_rate_7_days from quality.draft_match_trend')).toEqual([
    'NULL|87.5',
    '-12.5|81.25',
    '0|75',
  ]);
  // Sydney left summer time between these two.
  expect(
    await p.rows("select date_submitted from silver.edge_draft where draft_id in ('D-1017', 'D-1018') order by 1"),
  ).toEqual(['2025-04-06 02:30:00', '2025-04-07 09:20:00']);

  const sql = p.read('target/compiled/silver/edge_draft.sql');
  const stable = (from) => p.rows(`select * exclude (_silver_ingestion_time) from ${from} order by draft_id`);
  expect(sql).not.toMatch(/\n\n\n| \n/);
  expect(await stable(`(${sql})`)).toEqual(await stable('silver.edge_draft'));

  const head = 'draft_id,adviser,practice,advice_type,date_submitted';
  const row = 'D-2000,Nobody Known,Banksia Wealth,Estate,2025-04-09 01:00:00';
  p.writeSettled('samples/advisers/edge_draft/a (8_4_2025).csv', lines(head, row, row, 'D-2001,Wei Zhang,,,soon'));
  p.writeSettled('samples/advisers/edge_draft/b (31_4_2025).csv', lines(head, row));
  p.writeSettled('samples/advisers/edge_draft/c (9_4_2025).csv', lines(`${head},fee`, `${row},10`));
  expect(messages(await p.runFailing())).toMatch(/b \(31_4_2025\).csv refused: its name gives no valid date/);
  expect(await p.rows('select distinct problem, subject from quality.draft_errors order by all')).toEqual([
    'adviser with several codes|Priya Raman, Banksia Wealth',
    'low match rate|silver.edge_draft',
    'quarantined rows|a (8_4_2025).csv',
    'refused file|b (31_4_2025).csv',
    'refused file|c (9_4_2025).csv',
    'repeated draft|D-2000',
    'submitted after its export|D-2000',
  ]);
});
