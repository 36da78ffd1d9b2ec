{{> silver_contracts}}
-- The latest version of each document, unless that version deletes it.
-- A run works this out only for the keys that have new rows.
with versions as not materialized (
    {{> silver_versions}}
),

{{#if has_lines}}
{{> silver_ranked rows="versions"}}

latest as (
    select _row_id
    from ranked
    qualify 1 = row_number() over (
        partition by {{key}}
        order by
            {{> silver_newest_first is_ranked=true}}
    )
){{#if matching}},{{/if}}

{{> silver_select chosen="semi join latest using (_row_id)"}}
{{else}}
-- Only a key that came more than once needs ranking.
repeated as (
    select hash({{key}}) as _key_hash
    from versions
    group by all
    having count(*) > 1
),

contested as (
    select * from versions where hash({{key}}) in (select _key_hash from repeated)
),

{{> silver_ranked rows="contested"}}

superseded as (
    select _row_id
    from ranked
    qualify 1 < row_number() over (
        partition by {{key}}
        order by
            {{> silver_newest_first is_ranked=true}}
    )
){{#if matching}},{{/if}}

{{> silver_select chosen="anti join superseded using (_row_id)"}}
{{/if}}
