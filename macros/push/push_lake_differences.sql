-- The keys whose rows have changed in each lake file, with how many rows the file gains by it.
with both_sides as (
    select file, identity, rows, digest from {{added}}
    union all
    select file, identity, -rows, -digest from {{sent}} where {{is_gone}}
)

select file, identity, sum(rows) as gain
from both_sides
group by file, identity
having sum(rows) <> 0 or sum(digest) <> 0
