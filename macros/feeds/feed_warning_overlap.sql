{{!--
The last of some earlier deliveries that has records of a new one, wherever they stand, and how many.
Values: as for feed_standard_shared_start.
--}}
with earlier as (
{{> feed_standard_compared_rows side=earlier}}
),

later as (
{{> feed_standard_compared_rows side=later}}
)

select _delivery_id as id, count(*) as rows
from earlier
semi join later on {{is_alike}}
where _is_record
group by all
order by id desc
limit 1
