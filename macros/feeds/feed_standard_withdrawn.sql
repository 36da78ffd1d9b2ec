{{!--
The keys that one delivery would have brought but for a decision.
Values: feed, key, has_external_id, is_retracted, current (its typed rows), earlier (the same, as they were read before
each correction), and the condition corrected.
--}}
with readings as (
    select true as is_current, _delivery_id,{{#each key as |column|}} {{column}} as _key_{{@index}},{{/each}} {{#if has_external_id}}external_id{{else}}null{{/if}} as _id
    from {{current}}
    where _malformed is null
{{#each earlier as |rows|}}
    union all
    select false, _delivery_id,{{#each key as |column|}} {{column}},{{/each}} {{#if has_external_id}}external_id{{else}}null{{/if}}
    from {{rows}}
    where _malformed is null and {{corrected}}
{{/each}}
)

select
    {{literal feed}} as feed,
    _delivery_id as delivery_id,
    cast([{{#each key as |column|}}cast(_key_{{@index}} as varchar){{#unless @last}}, {{/unless}}{{/each}}] as varchar[]) as key,
    cast(_id as varchar) as external_id
from readings
where {{#each key as |column|}}_key_{{@index}} is not null and {{/each}}{{#if key}}true{{else}}_id is not null{{/if}}
group by _delivery_id,{{#each key as |column|}} _key_{{@index}},{{/each}} _id
{{#unless is_retracted}}
having not bool_or(is_current)
{{/unless}}
