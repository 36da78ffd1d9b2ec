-- The delivered values that a project's macro replaces in a payload. A field that it adds replaces none.
with pairs as (
    select cast({{mapped_values}} as json) as mapped, cast({{sent_values}} as json) as sent
    from _wanted as wanted
    join {{mapped}} as mapped using (document, entity_code, source_id)
)

select regexp_replace(substr(tree.fullkey, 3), '\[\d+\]', '[]', 'g') as field
from pairs, json_tree(mapped) as tree
where tree.type not in ('OBJECT', 'ARRAY', 'NULL')
    and (tree.atom ->> '$') is distinct from (sent ->> tree.fullkey)
