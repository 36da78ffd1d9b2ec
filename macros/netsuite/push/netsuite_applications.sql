{{!-- The invoices that each record of `found` is applied to, by their internal ids, in the source and in NetSuite. --}}
select
    record_id, side, line.amount, line.disc,
    case
        when side = 'netsuite' then line.doc ->> '$'
        when (line.doc ->> 'internalId') is not null then line.doc ->> 'internalId'
        when (line.doc ->> 'externalId') is not null then coalesce(parents.internal_id, line.doc ->> 'externalId')
    end as invoice
from (
    select record_id, side, unnest(from_json(
        record -> 'applyList', '[{"apply": "varchar", "doc": "json", "amount": "varchar", "disc": "varchar"}]'
    )) as line
    from (
        select record_id, 'source' as side, payload as record from found
        union all
        select record_id, 'netsuite', fields from found
    )
    where contains(record, '"applyList"')
)
left join parents on parents.kind = 'INV' and parents.external_id = (line.doc ->> 'externalId')
where line.apply = 'true' and invoice is not null
