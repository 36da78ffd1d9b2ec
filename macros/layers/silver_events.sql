{{> silver_contracts}}
-- The row that each key's last change event left, unless that deleted it. The log orders
-- events, and one without a position follows those that came before it.
-- A run works this out only for the keys that have new rows.
with events as not materialized (
    {{> silver_versions}}
),

{{> silver_truncates}}

-- Only a key that came more than once needs ranking.
repeated as (
    select hash({{key}}) as _key_hash
    from events
    group by all
    having count(*) > 1
),

contested as (
    select * from events where hash({{key}}) in (select _key_hash from repeated)
),

{{> silver_ranked rows="contested"}}

superseded as (
    select _row_id
    from (
        {{> silver_placed is_ranked=true}}
        from ranked
    )
    qualify 1 < row_number() over (
        partition by {{key}}
        order by
            {{> silver_newest_first is_ranked=true}}
    )
),

{{#if kept}}
-- An update does not send a large value that it left alone, so the last that was sent stands.
-- It is kept in a list of one, since it may be NULL.
last_sent as (
    select
{{#each kept as |column|}}
        arg_min([{{column}}], _age) filter (_op is distinct from 'u' or {{column}} is distinct from {{unsent}}) as {{column}},
{{/each}}
        arg_min(_row_id, _age) as _row_id
    from (
        select *, row_number() over (
            partition by {{key}}
            order by
                {{> silver_newest_first is_ranked=true}}
        ) as _age
        from (
            {{> silver_placed is_ranked=true}}
            from ranked
            where hash({{key}}) in (select hash({{key}}) from events where _is_partial)
        )
    )
    group by {{key}}
),

{{/if}}
versions as not materialized (
{{#if kept}}
    select events.* replace (
{{#each kept as |column|}}
        case when last_sent.{{column}} is null then events.{{column}} else last_sent.{{column}}[1] end as {{column}}{{#unless @last}},{{/unless}}
{{/each}}
    )
    from events
    left join last_sent using (_row_id)
{{else}}
    select *
    from events
{{/if}}
    anti join truncates
        {{> silver_before_truncate}}
){{#if matching}},{{/if}}

{{> silver_select chosen="anti join superseded using (_row_id)"}}
