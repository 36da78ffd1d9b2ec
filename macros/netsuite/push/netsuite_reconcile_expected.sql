-- What NetSuite should hold by silver, and what the source has deleted.
with source as {{records}},

with_figures as (
    {{> netsuite_push_figures rows="source" json="payload" in_full=true}}
),

present as (
    select * exclude (payload, is_inactive), false as is_deleted
    from with_figures
),

deleted as (
    select distinct on (document, entity_code, source_id) *, true as is_deleted
    from {{deleted}}
    where id_key not in (select id_key from present where id_key is not null)
)

from present
union all by name
from deleted
