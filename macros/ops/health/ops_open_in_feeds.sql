-- How many files of each feed are refused or pending, and how many of its rows are in quarantine.
select status as kind, feed as subject, count(*) as count
from ops.files
where status in ('refused', 'pending')
group by all

union all

select 'quarantined', feed, count(*)
from ops.quarantine
where reason <> {{literal left_out}}
group by all

order by all
