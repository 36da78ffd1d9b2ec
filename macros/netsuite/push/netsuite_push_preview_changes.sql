-- What a dry run lists of the updates that would go, now or once they are approved.
select external_id, field, "from", "to"
from (
    {{> netsuite_push_changed_fields condition=(concat "coalesce(verdict = " (literal awaiting) ", not is_parked)")}}
)
order by all
