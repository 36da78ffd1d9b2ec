{{!--
New versions as a snapshot stores them, each with its dbt_scd_id.
It gets the same values as bluebill_snapshot_versions, except that `rows` has the new versions.
--}}
select
    *,
    md5(cast(row({{identifier key}}, dbt_valid_from, dbt_is_deleted) as varchar)) as dbt_scd_id
from {{rows}}
