-- The total of each amount, by currency. Lines take the currency from their header.
select
    {{#each currencies}}
    {{this}} as _currency_{{@index}},
    {{/each}}
    {{#each amounts}}
    {{#if is_float}}
    -- A sum of floats depends on their order, so they are added as decimals. Only a huge or infinite one is not.
    case
        when max(abs({{column}})) < 1e20 then cast(sum(try_cast({{column}} as decimal(38, 6))) as varchar)
        else cast(sum({{column}}) as varchar)
    end,
    {{else if ../is_huge}}
    -- The digits without their point, as an integer of any size.
    cast(sum(cast(replace(cast({{column}} as varchar), '.', '') as bignum)) as varchar) || 'e-{{scale}}',
    {{else}}
    sum({{column}}),
    {{/if}}
    {{/each}}
from {{rows}} as _rows
{{#if header}}
left join (select distinct on ({{header.key}}) {{header.key}}, {{header.currency}} as _currency from {{header.rows}}) as _header
    on {{header.same_key}}
{{/if}}
group by all
