-- The hashes of the keys that either side has more than once. Keys that only share a hash do no harm here.
select hash({{key}}) as key_hash from {{before}} group by all having count(*) > 1
union
select hash({{key}}) from {{after}} group by all having count(*) > 1
