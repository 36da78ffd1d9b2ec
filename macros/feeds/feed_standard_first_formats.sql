{{!--
Each number or date format that a feed's loaded deliveries showed, with the first delivery in rank order to show it.
Values: feed, and the condition others, which leaves out those that are about to load again.
--}}
with shown as (
    select delivery_id, unnest(formats_shown) as format
    from ledger.loads
    where feed = {{literal feed}} and {{others}}
)

select format, arg_min(delivery_id, coalesce(delivery_rank, delivery_id)) as id
from shown
left join ledger.delivery_ranks using (delivery_id)
group by format
