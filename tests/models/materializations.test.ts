import { expect, it } from 'vitest';
import { generatedViewSchema } from '../../src/compile/config.js';
import { modelConfigSchema } from '../../src/models/materializations/registry.js';
import { lines, messages, statuses, TestProject } from '../support/project.js';

it('a config keeps its keys, their order and their defaults, since a change would rebuild every table', () => {
  const given = { updated_at: 'at', location: 'out', full_refresh: false, deleted_when: 'gone' };
  expect(Object.entries(modelConfigSchema.parse(given)).map(([key, value]) => `${key}=${value}`)).toEqual([
    ...['enabled=true', 'tags=', 'materialized=view', 'pre_hook=', 'post_hook=', 'contract=false'],
    ...['unique_key=', 'partition_by=', 'on_schema_change=append_new_columns', 'deleted_when=gone'],
    ...['merge_exclude_columns=', 'full_refresh=false', 'location=out', 'escape_formulas=true'],
    ...['updated_at=at', 'check_cols=all', 'hard_deletes=ignore'],
  ]);
  const view = { materialized: 'view' };
  expect(Object.entries(generatedViewSchema.parse(view))).toEqual(Object.entries(modelConfigSchema.parse(view)));
});

it.each([
  ['materialized="tabel"', /cannot be "tabel"; did you mean "table"/],
  ['materialized="table" deleted_when="true"', /deleted_when needs an incremental model/],
  ['materialized="incremental" deleted_when="true"', /deleted_when needs an incremental model/],
  ['materialized="incremental" partition_by="k"', /partition_by needs incremental_strategy/],
  ['materialized="external"', /needs a location/],
  ['materialized="ephemeral" post_hook="select 1"', /no hooks or contract/],
  ['materialized="snapshot" strategy="timestamp"', /needs a unique_key\n.*needs updated_at/],
])('%s does not compile', (config, expected) => {
  expect(() => new TestProject().write('models/gold/m.sql', `{{config ${config}}} select 1 as k`).compile()).toThrow(
    expected,
  );
});

it("a project's own macro takes the place of a built-in one, and what uses it runs again", async () => {
  const p = new TestProject()
    .write('seeds/s.csv', lines('k', '1'))
    .write('models/gold/other.sql', '{{config materialized="table"}} select 1')
    .write('snapshots/history.sql', '{{config unique_key="k" strategy="check"}} from {{ref "s"}}')
    .write('models/gold/m.sql', `{{config materialized="incremental" unique_key="k"}} select 1 as k, 'a' as v`);
  await p.run();
  p.write('macros/bluebill_incremental_rows.sql', 'select k, upper(v) as v from {{rows}}; -- louder')
    .write('macros/ours/bluebill_snapshot_ids.sql', "select *, 'id ' || {{identifier key}} as dbt_scd_id from {{rows}}")
    .write('macros/bluebill_seed_value.sql', 'cast({{identifier name}} as {{type}}) + 1 -- shifted');
  expect(statuses(await p.run())['gold.other']).toBe('no-op');
  expect(await p.rows('from gold.m, reference.s')).toEqual(['1|A|2']);
  expect(await p.rows('select dbt_scd_id from snapshots.history where k = 2')).toEqual(['id 2']);

  p.write('macros/bluebill_incremental_rows.sql', 'from {{ref "other"}}');
  expect(messages(await p.runFailing())).toContain('the macro bluebill_incremental_rows cannot read gold.other');
});
