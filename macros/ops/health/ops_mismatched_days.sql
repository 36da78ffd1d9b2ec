-- Each reconciliation and day whose latest comparison is a mismatch.
select
    name || '/' || "date" as subject,
    coalesce(message, 'the totals differ by ' || difference_percent || '%', 'the totals differ') as message
from ops.reconciliations
qualify row_number() over (partition by name, "date" order by checked_at desc) = 1 and status = 'mismatch'
order by subject
