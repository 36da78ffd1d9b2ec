with events as not materialized (
    {{> silver_versions}}
),

{{> silver_truncates}}

{{> silver_ranked rows="events"}}

-- To each key, a truncate is a delete. An event without a position follows those that came before it.
placed as (
    {{> silver_placed is_ranked=true}}
    from (
        select * from ranked where _op is distinct from 't'
        union all by name
        select
            {{#each key as |column|}}events.{{column}}, {{/each}}'t' as _op, true as _is_deleted,
            truncates._log_position, truncates._row_id, truncates._committed_at,
            max(events._delivery_rank) as _delivery_rank
        from (select * from ranked where _op <> 't') as events
        join truncates
            {{> silver_before_truncate}}
        group by all
    )
),

-- A large value that an update did not send is the last that was sent. Time never runs backwards.
versions as (
    select
{{#if kept}}
        placed.* replace (
{{#each kept as |column|}}
            coalesce(last_value(
                case when _op is distinct from 'u' or {{column}} is distinct from {{unsent}} then [{{column}}] end ignore nulls
            ) over so_far, [{{column}}])[1] as {{column}}{{#unless @last}},{{/unless}}
{{/each}}
        ),
{{else}}
        placed.*,
{{/if}}
        max(coalesce(_committed_at, _delivered_at)) over so_far as valid_from
    from placed
    left join (select delivery_id as _delivery_id, delivered_at as _delivered_at from {{files}}) as files using (_delivery_id)
    window so_far as (partition by {{key}} order by {{#each sequence as |term|}}{{term}} nulls first, {{/each}}_delivery_rank, _row_id)
),
