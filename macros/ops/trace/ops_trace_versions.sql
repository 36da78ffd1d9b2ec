-- The rows of standard that have the traced key, in the order in which silver ranks them. Values are read as text.
{{!-- The parts of `order` are rendered from silver's own macros, so a trace cannot disagree with silver. --}}
with traced as (
    {{#each feeds}}
    {{#unless @first}}
    union all by name
    {{/unless}}
    select *, {{literal name}} as _feed_name from {{table}} where {{../is_traced}}
    {{/each}}
),

{{#if order.events}}
events as materialized (
    select * from traced
    {{#each feeds}}
    {{#if has_events}}
    union all by name
    select *, {{literal name}} as _feed_name from {{table}} where _op = 't'
    {{/if}}
    {{/each}}
),

{{order.events.truncates}}

removed as (
    select
        events._row_id,
        arg_min('row ' || later._source_row || ' of ' || later._source_file, later._row_id) as _truncated_by
    from events
    join truncates
    {{order.events.before_truncate}}
    join events as later on later._row_id = truncates._row_id
    group by all
),

unranked as (
    select * from events where _op is distinct from 't'
),

{{order.ranked}}

placed as (
    {{order.events.placed}}
    from ranked
),

versions as (
    select * from placed left join removed using (_row_id)
),
{{else}}
unranked as (
    select * from traced
),

{{order.ranked}}

versions as (
    select *, null as _truncated_by from ranked
),
{{/if}}

found as (
    select
        _entity_code as entity,
        {{key_as_text}} as key,
        _feed_name as feed,
        _source_file as file,
        _delivery_id as delivery_id,
        _source_row as source_row,
        cast(_row_id as varchar) as row_id,
        _is_deleted as is_deleted,
        _truncated_by as truncated_by,
        {{terms_as_text}} as terms,
        struct_pack(
            {{#each columns}}
            {{this}} := cast(versions.{{this}} as varchar){{#unless @last}},{{/unless}}
            {{/each}}
        ) as "values",
        row_number() over (
            order by
                _entity_code,
                {{#each key}}
                versions.{{this}},
                {{/each}}
                {{order.orderBy}}
        ) as position
    from versions
    qualify position <= {{limit}}
)

select found.*, {{iso "own.landed_at"}} as landed_at, own.file_date, later.file as replaced_by
from found
left join ops.files as own using (delivery_id)
left join ops.files as later on later.delivery_id = own.superseded_by
order by position
