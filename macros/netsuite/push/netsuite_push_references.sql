-- The pushed records that each record of the plan refers to.
with mentioned as (
    {{> netsuite_mentioned rows="(from _plan where verdict is null)" id="plan_id"}}
)

select distinct *, {{id_key}} as id_key
from mentioned
where external_id is not null
