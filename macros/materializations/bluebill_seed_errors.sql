{{!--
The first `row` of a seed with a value that does not fit its column's type, and the `cause`. The seed then fails.

  rows     the seed, as trimmed text, with _source_row
  columns  for each column that is not text: its `name`, its `type`, and its `value` from bluebill_seed_value
--}}
with checked as (
    select
        _source_row as row,
        case
{{#each columns as |column|}}
            when {{identifier column.name}} is not null and {{column.value}} is null
                then {{literal column.name}} || ' "' || {{identifier column.name}} || '" is not a valid ' || {{literal column.type}}
{{/each}}
        end as cause
    from {{rows}}
)

select * from checked
where cause is not null
order by 1
limit 1
