{{!-- The CTE `ranked`: `rows`, each with the _delivery_rank that orders the versions of its key. --}}
{{#if across_feeds}}
-- Within a feed ops.files has the order. A version that came late takes its place below the one that outranks it.
within_feeds as (
    select
        *,
        min(_delivery_id) over (
            partition by {{key}}, {{#each sequence as |term|}}{{term}}, {{/each}}_own_feed order by _feed_rank desc
        ) as _arrival,
        case
            when _own_date is null then null
            -- What was stored before deliveries had ranks keeps its order of arrival.
            when _ranked_by is null then max(_own_date) over (partition by {{key}} order by _delivery_id)
            else max(_own_date) over (partition by {{key}}, _own_feed order by _feed_rank)
        end as _date
    from {{rows}}
    join (
        select
            delivery_id as _delivery_id, feed as _own_feed, delivery_rank as _feed_rank,
            file_date as _own_date, ranked_by as _ranked_by
        from {{files}}
    ) as ranks using (_delivery_id)
),

-- Between feeds, file dates decide where both have one, else arrival.
ranked as (
    select *, dense_rank() over (partition by {{key}} order by _place, _date, _arrival, _feed_rank) as _delivery_rank
    from (
        select *, min(_arrival) over (
            partition by {{key}}, {{#each sequence as |term|}}{{term}}, {{/each}}_date is null order by _date desc, _arrival desc
        ) as _place
        from within_feeds
    )
),
{{else}}
{{#if may_be_late}}
ranked as (
    select *
    from {{rows}}
    join (select delivery_id as _delivery_id, delivery_rank as _delivery_rank from {{files}}) as ranks using (_delivery_id)
),
{{else}}
ranked as (
    select *, _delivery_id as _delivery_rank from {{rows}}
),
{{/if}}
{{/if}}
