{{!--
Marks the deliveries whose rows a later one takes the place of, and closes their rejects.
Values: feed, and is_by_date (a file replaces those of its date, and not those of its name).
--}}
with successors as (
    select
        id as earlier,
        first_value(case when replaces then id end ignore nulls) over (
            partition by {{#if is_by_date}}reads.file_date{{else}}file{{/if}}
            order by coalesce(delivery_rank, id)
            rows between 1 following and unbounded following
        ) as later
    from ledger.loads
    join ledger.reads using (delivery_id)
    join ledger.deliveries on id = delivery_id
    left join ledger.delivery_ranks using (delivery_id)
    where loads.feed = {{literal feed}} and retracted_by is null
)

update ledger.loads
set superseded_by = later
from successors
where delivery_id = earlier and later is not null and superseded_by is distinct from later;

update ledger.rejects
set resolved_by = superseded_by
from ledger.loads
where loads.delivery_id = rejects.delivery_id
    and rejects.feed = {{literal feed}}
    and superseded_by is not null
    and resolved_by is distinct from superseded_by
