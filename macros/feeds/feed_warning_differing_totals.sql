{{!--
For each delivery, how many totals rows differ from their records, and the first of them.
Values: quarantine (the rows of feed_standard_quarantine), and the condition is_no_record.
--}}
select delivery_id as id, min(source_row) as position, arg_min(reason, source_row) as reason, count(*) as count
from {{quarantine}}
where resolved_by is null and {{is_no_record}}
group by id
order by id
