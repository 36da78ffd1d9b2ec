-- The erased values that other records have too: as a whole value (own), as words of one (loose), or as words that are
-- no part of an id or an address (strict).
with cells as (
{{#each others as |other|}}
    select unnest([{{#each other.columns as |column|}}cast({{column}} as varchar), {{/each}}null]) as cell
    from {{other.table}}
    where not {{other.is_erased}}
    {{#unless @last}}union all{{/unless}}
{{/each}}
),

texts as (
    select distinct null as value, lower(cell) as text from cells where {{mentions}}
    union all
    select distinct value, lower(value) from ledger.erased_values
),

words as materialized (
    select
        value,
        text,
        regexp_replace(' ' || text || ' ', '[^{{word}}]+', ' ', 'g') as loose,
        regexp_replace(' ' || text || ' ', '[.@-]*[^{{word}}_.@-]+[.@-]*', ' ', 'g') as strict
    from texts
)

select
    erased.value,
    bool_or(other.text = erased.text) as own,
    bool_or(contains(other.loose, erased.loose)) as loose,
    bool_or(contains(other.strict, erased.strict)) as strict
from (from words where value is not null) as erased
join (from words where value is null) as other on contains(other.text, erased.text)
group by erased.value
