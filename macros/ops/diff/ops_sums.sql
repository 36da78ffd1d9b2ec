-- The total of each amount, by currency. Lines take the currency from their header.
select
    {{#each currencies}}
    {{this}} as currency_{{@index}},
    {{/each}}
    {{#each amounts}}
    {{#if is_float}}
    -- A sum of floats depends on their order, so they are added as decimals.
    coalesce(
        cast(sum({{column}}) filter (where not (abs({{column}}) < 1e24)) as varchar),
        cast(sum(cast({{column}} as decimal(38, 6))) filter (where abs({{column}}) < 1e24) as varchar)
    ),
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
