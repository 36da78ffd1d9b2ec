-- A count and a digest of the rows of some parts, for each part, lake file and key.
with placed as (
    select
        slot,
        {{file}} as file,
        {{identity}} as identity,
        {{digest}} as digest
    from {{fresh}} as fresh
)

select slot, file, identity, count(*) as rows, sum(digest) as digest
from placed
group by slot, file, identity
