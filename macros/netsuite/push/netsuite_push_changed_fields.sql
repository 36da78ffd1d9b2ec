-- Each value that a push would change, beside the one last saved.
with updates as (
    select plan.plan_id, plan.external_id, known.payload as saved, plan.payload as wanted
    from _plan as plan
    join {{push_state}} as known using (document, entity_code, source_id)
    where plan.action = 'update' and known.payload is not null and {{condition}}
),

earlier as (
    select plan_id, external_id, substr(tree.fullkey, 3) as field, tree.atom ->> '$' as value
    from updates, json_tree(saved) as tree
    where tree.type not in ('OBJECT', 'ARRAY', 'NULL')
),

later as (
    select plan_id, external_id, substr(tree.fullkey, 3) as field, tree.atom ->> '$' as value
    from updates, json_tree(wanted) as tree
    where tree.type not in ('OBJECT', 'ARRAY', 'NULL')
)

select plan_id, external_id, field, earlier.value as "from", later.value as "to"
from earlier
full join later using (plan_id, external_id, field)
where earlier.value is distinct from later.value
