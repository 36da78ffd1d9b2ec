-- Those personal values of a table that occur in a text.
select distinct value
from (
    select unnest([
        {{#each columns}}
        lower(trim(cast({{this}} as varchar))),
        {{/each}}
    ]) as value
    from {{rows}}
)
where value <> '' and contains(lower({{literal text}}), value)
