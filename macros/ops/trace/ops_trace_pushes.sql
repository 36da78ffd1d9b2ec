-- The pushes of some records, newest first. Those that are on their way are not in the log yet, and come before it.
with pushes as (
    select *, logged_at as changed_at from ops.push_log
    union all by name
    select *, updated_at as changed_at from ops.push_open where status = 'pending'
)

select
    {{iso "changed_at"}} as "at",
    run_id, account, entity_code, source_id, record_type, external_id, internal_id, action, status, code, message,
    {{amount_as_text}} as amount,
    currency
from pushes
where document = {{literal document}} and source_id in ({{literal source_ids}})
order by status = 'pending' desc, "at" desc, run_id desc
limit {{limit}}
