{{!--
Marks a refused zip archive as superseded once a file has loaded from a later archive of its name.
Values: feed.
--}}
insert into ledger.loads by name
select
    archive.id as delivery_id,
    archive.feed,
    false as replaces,
    any_value(reads.refusal) as refusal,
    min(member.id) as superseded_by
from ledger.deliveries as archive
join ledger.reads on reads.delivery_id = archive.id and reads.refusal is not null
join ledger.deliveries as member
    on member.feed = archive.feed and member.id > archive.id and starts_with(member.file, archive.file || '/')
where archive.feed = {{literal feed}}
    and member.id in (select delivery_id from ledger.loads where rows_loaded is not null)
    and archive.id not in (select delivery_id from ledger.loads)
group by all
