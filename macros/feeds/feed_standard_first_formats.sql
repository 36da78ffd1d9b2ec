{{!--
Each number or date format that a feed's loaded deliveries showed, with the first delivery in rank order to show it.
Values: feed.
--}}
with shown as (
    select delivery_id, unnest(formats_shown) as format
    from ledger.loads
    where feed = {{literal feed}}
)

select format, arg_min(delivery_id, coalesce(delivery_rank, delivery_id)) as id
from shown
left join ledger.delivery_ranks using (delivery_id)
group by format
