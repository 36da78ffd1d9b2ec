-- The pins and forbids that people have decided, and that nobody has undone.
select
    document,
    kind as action,
    detail ->> 'name' as name,
    detail ->> 'key' as key,
    cast(coalesce(detail -> 'within', '{}') as map(varchar, varchar)) as within,
    decision_id
from ops.decisions
join (select decision_id, document from ledger.decisions) using (decision_id)
where kind in ('pin', 'forbid') and undone_by is null
