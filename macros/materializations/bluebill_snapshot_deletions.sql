{{!--
For hard_deletes: a deleted version of each current row that the snapshot's query no longer gives.
Each one ends the current version of its key, and under new_record it is also stored.
It gets the same values as bluebill_snapshot_versions.
--}}
select * exclude (dbt_scd_id, dbt_valid_to) replace (
    -- It starts after the version before it, whatever the clock says.
    greatest({{now}}, dbt_valid_from + interval 1 microsecond) as dbt_valid_from,
    true as dbt_is_deleted
)
from {{self}} as stored
anti join {{rows}} as incoming
{{#each key as |column|}}
    {{#if @first}}on{{else}}and{{/if}} stored.{{identifier column}} is not distinct from incoming.{{identifier column}}
{{/each}}
where dbt_valid_to is null and not dbt_is_deleted
