{{!--
The new versions for a snapshot: rows that are new, have changed, or are back after a deletion.
Each one ends the current version of its key at its own dbt_valid_from.

  rows        what the snapshot's query gives now
  self        the snapshot's table
  key         the columns of unique_key
  strategy    "timestamp" or "check"
  updated_at  the column with a row's time, if there is one
  check_cols  the columns that the check strategy compares
  now         the time of this build, as SQL
--}}
with incoming as (
    select
        *,
        {{#if updated_at}}cast({{identifier updated_at}} as timestamp){{else}}{{now}}{{/if}} as dbt_updated_at
    from {{rows}}
),

latest as (
    select * from {{self}}
    qualify 1 = row_number() over (
        partition by {{identifier key}}
        order by dbt_valid_to desc nulls first, dbt_valid_from desc
    )
)

select
    incoming.*,
    case
        when latest.dbt_scd_id is null
            or incoming.dbt_updated_at > coalesce(latest.dbt_valid_to, latest.dbt_valid_from)
            then incoming.dbt_updated_at
        -- A row that returns may carry its old time, which would overlap the span in which it was gone.
        -- It also starts after the version before it, whatever the clock says, or the two would share an id.
        else greatest(
            {{now}},
            coalesce(latest.dbt_valid_to, latest.dbt_valid_from),
            latest.dbt_valid_from + interval 1 microsecond
        )
    end as dbt_valid_from,
    false as dbt_is_deleted
from incoming
left join latest
{{#each key as |column|}}
    {{#if @first}}on{{else}}and{{/if}} latest.{{identifier column}} is not distinct from incoming.{{identifier column}}
{{/each}}
where latest.dbt_scd_id is null
    or latest.dbt_valid_to is not null
    or latest.dbt_is_deleted
{{#if (eq strategy "timestamp")}}
    or incoming.dbt_updated_at > latest.dbt_updated_at
{{else}}
{{#each check_cols as |column|}}
    or latest.{{identifier column}} is distinct from incoming.{{identifier column}}
{{/each}}
{{/if}}
