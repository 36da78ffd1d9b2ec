-- A cell that someone corrected has its new value, and its record another hash. ops.decisions says who, and why.
select
    records.* replace (
{{#each corrected as |column|}}
        case when corrections._value_{{@index}} is null then records.{{column.name}} else nullif(corrections._value_{{@index}}, '') end as {{column.name}},
{{/each}}
        coalesce(md5(records._raw_record_hash || corrections._decision_id), records._raw_record_hash) as _raw_record_hash,
        case when corrections._is_whole is not true then records._malformed end as _malformed,
        case when corrections._is_whole is not true then records._raw_text end as _raw_text
    )
from (
    select * from {{records}}
    union all by name
    select {{#each corrected as |column|}}{{#unless @first}}, {{/unless}}cast(null as varchar) as {{column.name}}{{/each}} where false
) as records
left join (
    select
        delivery_id,
        source_row,
{{#each corrected as |column|}}
        max(case when column_name = {{column.text}} then value end) as _value_{{@index}},
{{/each}}
        cast(max(decision_id) as varchar) as _decision_id,
        bool_or(is_whole) as _is_whole
    from {{corrections}}
    where feed = {{feed_name}}
    group by delivery_id, source_row
) as corrections on corrections.delivery_id = records._delivery_id and corrections.source_row = records._source_row
