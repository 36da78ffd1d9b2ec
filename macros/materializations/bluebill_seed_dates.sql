{{!--
Of a seed's columns that may hold dates, those that hold nothing else: each `name`, its `type`, and what its values
show of the order of day and month. A column stays text unless it, or else the other columns, show one order.

  rows     the seed, as trimmed text
  columns  the columns for which bluebill_seed_types gave 'dates'
--}}
with cells as (
    select unnest([{{literal columns}}]) as name, unnest([{{identifier columns}}]) as cell
    from {{rows}}
),

parsed as (
    select name, cell, coalesce(parse.as_timestamp(cell, 'dmy'), parse.as_timestamp(cell, 'mdy')) as moment
    from cells
)

select
    name,
    if(bool_or(contains(cell, ':') or moment <> cast(moment as date)), 'timestamp', 'date') as type,
    list(distinct parse.date_evidence(cell)) as evidence
from parsed
group by name
having count(moment) = count(cell)
