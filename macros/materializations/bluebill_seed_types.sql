{{!--
The `name` of each column of a seed, with the `type` that all its values plainly have. NULL leaves it as text.
The type 'dates' leaves the choice to bluebill_seed_dates.

  rows     the seed, as trimmed text
  columns  the columns without an entry in column_types
--}}
with cells as (
    select unnest([{{literal columns}}]) as name, unnest([{{identifier columns}}]) as cell
    from {{rows}}
),

-- Codes such as 0042, +46 and 1E5 match none of these.
shapes as (
    select
        name,
        max(length(regexp_extract(cell, '\d+'))) as digits,
        max(length(regexp_extract(cell, '[.,](\d+)', 1))) as scale,
        bool_and(regexp_full_match(cell, '(?i)true|false')) as is_boolean,
        bool_and(regexp_full_match(cell, '-?(?:0|[1-9]\d*)')) as is_whole,
        bool_and(regexp_full_match(cell, '-?(?:0|[1-9]\d*)(?:\.\d+)?')) as has_decimal_point,
        -- Unless every comma could be a thousands separator.
        bool_and(regexp_full_match(cell, '-?(?:0|[1-9]\d*)(?:,\d+)?'))
            and not bool_and(regexp_full_match(cell, '-?(?:0|[1-9]\d*)(?:,\d{3})?')) as has_decimal_comma,
        bool_and(regexp_full_match(cell, '\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{4}')) as is_date,
        bool_and(regexp_full_match(
            cell,
            '(?:\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{4})(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?(?:Z|[-+]\d\d:?\d\d)?)?'
        )) as is_timestamp,
        -- Not 12-11-10 or 1.2.10, which may be a sort code and a version.
        bool_and(regexp_full_match(
            cell,
            '(?:\d\d?/\d\d?/\d\d|\d\d?[-/.]\d\d?[-/.]\d{4}|\d{4}[-/.]\d\d?[-/.]\d\d?'
                || '|\d\d?\D{3,14}\d{2,4}|\D{3,10} \d\d?\D{1,4}\d{4})(?:[ T,].*)?'
        )) as may_be_date
    from cells
    group by name
)

select
    name,
    case
        when is_boolean then 'boolean'
        when is_whole then case when digits <= 9 then 'integer' when digits <= 18 then 'bigint' end
        -- A fraction becomes a decimal, never a double.
        when (has_decimal_point or has_decimal_comma) and digits + scale <= 38
            then 'decimal(' || case when digits + scale <= 18 then 18 else 38 end || ', ' || scale || ')'
        when is_date then 'date'
        when is_timestamp then 'timestamp'
        when may_be_date then 'dates'
    end as type
from shapes
