-- Writes into the plan what approval makes of its transactions.
update _plan as plan
set verdict = judged.verdict, action = judged.action, code = judged.code, message = judged.message, is_parked = false
from _approvals as judged
where judged.plan_id = plan.plan_id and judged.verdict is not null;

-- NetSuite refuses to delete an invoice while something is applied to it.
update _plan as plan
set
    verdict = 'waiting',
    code = {{literal still_applied}},
    message = applying.external_id || ' is applied to it, and awaits approval',
    is_parked = false
from {{push_state}} as invoice, (
    select invoice_id, min(external_id) as external_id
    from (
        select known.external_id, unnest(string_split(known.applied, ',')) as invoice_id
        from {{push_state}} as known
        semi join (from _approvals where verdict = {{literal awaiting}}) using (document, entity_code, source_id)
    )
    group by invoice_id
) as applying
where plan.action = 'delete' and plan.verdict is null
    and invoice.id_key = plan.id_key and invoice.internal_id = applying.invoice_id
