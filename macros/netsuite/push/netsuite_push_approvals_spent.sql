-- A version that goes spends the earlier approvals of its record, so that a return to one of those waits again.
create or replace temp table _going as
from _versions semi join (from _plan where verdict is null and not is_parked) using (plan_id);

delete from ledger.approved_versions as approved
using _going as going
where approved.account = {{literal account}} and approved.id_key = going.id_key
    and coalesce(approved.decision_id < going.decision_id, true);

delete from ledger.small_changes
where account = {{literal account}} and id_key in (select id_key from _going where decision_id is not null);
{{#if is_required}}

insert into ledger.small_changes
select {{literal account}}, id_key, version, currency, small_size, {{last_approval}}
from _approvals
semi join _going using (plan_id)
where small_size is not null;
{{/if}}
