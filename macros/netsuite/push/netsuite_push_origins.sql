-- Gives each record of silver a delivered row as its origin, unless it has one from a whole file that still brings it.
delete from ledger.push_origins
where account = {{literal account}}
    and (
        delivery_id in {{cut_off_deliveries}}
        or (document, entity_code, source_id, delivery_id) in (select (document, entity_code, source_id, delivery_id) from {{withdrawn}})
    )
    and (document, entity_code, source_id) in (select (document, entity_code, source_id) from _current);

insert into ledger.push_origins by name
select distinct on (document, entity_code, source_id) {{literal account}} as account, *
from {{silver_origins}}
anti join {{origins}} using (document, entity_code, source_id)
