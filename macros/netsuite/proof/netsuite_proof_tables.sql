-- What the comparison of fields reads, and fills.
create temp table _parents as
select distinct kind, external_id, internal_id from (from _stored union all from _referred) where internal_id is not null;

create temp table _applied_once as
select distinct document, entity_code, source_id from _proof_rows where side = 'loaded' and is_applied;

create temp table _fields (record_id bigint, field varchar, source varchar, netsuite varchar, is_certain boolean)
