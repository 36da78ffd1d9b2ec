{{!--
Forgets what came of some deliveries, so that they can load again. What they had superseded or made good stands again.
Values: feed, ids, and the condition is_set_aside.
--}}
delete from ledger.loads where delivery_id in ({{ids}});
delete from ledger.rejects where delivery_id in ({{ids}});
delete from ledger.held_versions where delivery_id in ({{ids}});
delete from ledger.corrections where delivery_id in ({{ids}});
delete from ledger.withdrawn where delivery_id in ({{ids}});

-- A refused archive is here only because a later one superseded it.
delete from ledger.loads
where superseded_by in ({{ids}}) and delivery_id in (select delivery_id from ledger.reads where refusal is not null);

-- A half-written file never stands again.
update ledger.loads
set superseded_by = null
where superseded_by in ({{ids}})
    and delivery_id not in (select completes from ledger.deliveries where completes is not null);

update ledger.rejects
set resolved_by = case when {{is_set_aside}} then delivery_id end
where feed = {{literal feed}} and resolved_by in ({{ids}})
