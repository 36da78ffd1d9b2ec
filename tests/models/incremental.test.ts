import { expect, it } from 'vitest';
import { TestProject } from '../support/project.js';
import { sideBySide, versions } from './side-by-side.js';

const values = (tuples, columns = 'k, v') => `from (values ${tuples}) t(${columns})`;
const incremental = (config, ...queries) => versions(`materialized="incremental" ${config}`, ...queries);

it('each incremental strategy takes new rows once, and starts over on a full refresh', async () => {
  const [first, second] = [values("('a', 1), ('b', 1), (null, 1)"), values("('b', 2), (null, 2), ('c', 2)")];
  const strategies = [
    ['append', '', ['a|1', 'b|1', 'b|2', 'c|2', 'NULL|1', 'NULL|2']],
    ['merge', 'unique_key="k"', ['a|1', 'b|2', 'c|2', 'NULL|2']],
    ['delete_insert', 'unique_key="k" incremental_strategy="delete+insert"', ['a|1', 'b|2', 'c|2', 'NULL|2']],
    ['excluding', 'unique_key="k" merge_exclude_columns="v"', ['a|1', 'b|1', 'c|2', 'NULL|1']],
  ];
  const above = (n) =>
    `from range(${n}) t(n) {{#if is_incremental}} where n > (select max(n) + 1 from {{self}}) {{/if}}`;
  const { next, rows } = sideBySide({
    ...Object.fromEntries(strategies.map(([name, config]) => [name, incremental(config, first, second)])),
    partitions: incremental(
      'incremental_strategy="insert_overwrite" partition_by="k"',
      values("('a', 1), ('b', 1), ('b', 2), (null, 1)"),
      values("('b', 3), (null, 3), (null, 4)"),
    ),
    never_refreshed: incremental('full_refresh=false', above(2), above(4)),
  });
  await next();
  for (const _run of ['with new rows', 'with nothing new']) {
    await next();
    for (const [name, , expected] of strategies) expect(await rows(name), name).toEqual(expected);
  }
  expect(await rows('partitions')).toEqual(['a|1', 'b|3', 'NULL|3', 'NULL|4']);
  await next({ fullRefresh: true });
  for (const [name] of strategies) expect(await rows(name), name).toEqual(['b|2', 'c|2', 'NULL|2']);
  expect(await rows('never_refreshed')).toEqual(['0', '1', '3']);
});

it('an incremental model prints repeated keys, also on the first build', async () => {
  const { next } = sideBySide({ m: incremental('unique_key="k"', values("('a', 1), (null, 1), (null, 2)")) });
  expect((await next({ failing: ['m'] }))('m')).toMatch(/1 key comes more than once.*\nNULL\|2/);
});

it('on_schema_change follows the columns, widens a type, and stops where a value could change', async () => {
  const change = ["select 1 as k, 'x' as old", "select 2 as k, 'y' as fresh"];
  const policies = [
    ['by_default', '', ['1|x|NULL', '2|NULL|y']],
    ['syncing', 'on_schema_change="sync_all_columns"', ['1|NULL', '2|y']],
    ['ignoring', 'on_schema_change="ignore"', ['1|x', '2|NULL']],
  ];
  const lossy = Object.entries({
    to_double: 'double',
    to_integer: 'integer',
    to_finer: 'decimal(18,4)',
    to_text: 'varchar',
  });
  const retyped = (type) =>
    incremental(
      'on_schema_change="ignore"',
      'select 1 as v',
      'select 1.25::decimal(18,2) as v',
      `select 2::${type} as v`,
    );
  const { next, rows } = sideBySide({
    ...Object.fromEntries(policies.map(([name, config]) => [name, incremental(`unique_key="k" ${config}`, ...change)])),
    ...Object.fromEntries(lossy.map(([name, type]) => [name, retyped(type)])),
    strict: incremental('on_schema_change="fail"', ...change),
  });
  await next();
  expect((await next({ failing: ['strict'] }))('strict')).toMatch(/\+ fresh VARCHAR\n {2}- old VARCHAR/);
  for (const [name, , expected] of policies) expect(await rows(name), name).toEqual(expected);
  expect(await rows('to_double')).toEqual(['1.00', '1.25']);
  const said = await next({ failing: ['strict', ...lossy.map(([name]) => name)] });
  for (const [name, type] of lossy) {
    expect(said(name)).toContain(`~ v DECIMAL(18,2) -> ${type.toUpperCase()}`);
    expect(await rows(name), name).toEqual(['1.00', '1.25']);
  }
});

const at = (tuples) => `select k, v, "at"::timestamp as updated from (values ${tuples}) t(k, v, "at")`;
const spans = (name) =>
  `select k, v, dbt_is_deleted, dbt_valid_to is null from gold.${name} order by k, dbt_valid_from`;
const BY_TIME = 'materialized="snapshot" unique_key="k" strategy="timestamp" updated_at="updated"';

it('a snapshot records changes by timestamp or by check, and outlasts a full refresh or a change of kind', async () => {
  const { p, next } = sideBySide({
    by_time: versions(
      BY_TIME,
      at("(1, 'a', '2025-01-01'), (2, 'a', '2025-01-05')"),
      at("(1, 'b', '2025-01-03'), (2, 'b', '2025-01-02')"),
    ),
    // NULL is a value, only the checked columns count, and a new column is taken.
    by_check: versions(
      'materialized="snapshot" unique_key="k" strategy="check" check_cols="v"',
      values("(1, 'a'), (2, null)"),
      values('(1, null::varchar, 1), (2, null, 2)', 'k, v, other'),
    ),
    now_a_view: [...versions(BY_TIME, at("(1, 'a', '2025-01-01')")), 'select 1'],
  });
  await next();
  expect((await next({ failing: ['now_a_view'] }))('now_a_view')).toMatch(/holds a snapshot's history/);
  expect(await p.rows(spans('by_check'))).toEqual(['1|a|false|false', '1|NULL|false|true', '2|NULL|false|true']);
  await next({ fullRefresh: true });
  expect(await p.rows('select k, v, dbt_valid_from::date, dbt_valid_to::date from gold.by_time order by all')).toEqual([
    '1|a|2025-01-01|2025-01-03',
    '1|b|2025-01-03|NULL',
    '2|a|2025-01-05|NULL',
  ]);
});

it('each choice of hard_deletes follows a row that leaves and returns unchanged', async () => {
  const choices = Object.entries({
    ignore: ['1|a|false|true'],
    invalidate: ['1|a|false|false', '1|a|false|true'],
    new_record: ['1|a|false|false', '1|a|true|false', '1|a|false|true'],
  });
  const present = at("(1, 'a', '2025-01-01')");
  const queries = [present, `${present} where false`, `${present} where 1 = 0`, present];
  const { p, next } = sideBySide(
    Object.fromEntries(
      choices.map(([choice]) => [choice, versions(`${BY_TIME} hard_deletes="${choice}"`, ...queries)]),
    ),
  );
  for (const _query of queries) await next();
  for (const [choice, expected] of choices) {
    const overlaps = `from gold.${choice} qualify dbt_valid_to < dbt_valid_from
      or dbt_valid_from < lag(dbt_valid_to) over (partition by k order by dbt_valid_from, dbt_valid_to)`;
    expect(await p.rows(spans(choice)), choice).toEqual(expected);
    expect(await p.rows(overlaps), choice).toEqual([]);
    expect(await p.rows(`select count(*) - count(distinct dbt_scd_id) from gold.${choice}`), choice).toEqual(['0']);
  }
});

it("a snapshot can be declared in dbt's YAML too", async () => {
  const p = new TestProject().write('models/gold/m.sql', values("(1, 'a')"));
  p.write('snapshots/s.yml', {
    snapshots: [{ name: 's', relation: "ref('m')", config: { unique_key: 'k', strategy: 'check', check_cols: 'all' } }],
  });
  await p.run({ command: 'snapshot' });
  expect(await p.rows('select k, v from snapshots.s')).toEqual(['1|a']);
});
