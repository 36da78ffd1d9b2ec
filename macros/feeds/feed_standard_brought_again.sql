{{!--
The later deliveries that have every record of a refused file, each as often as that has it.
Values: refused and later (their rows as text), ids (of the later ones), the columns that tell a record, and the condition
is_set_aside.
--}}
with wanted as (
    select concat_ws(chr(31){{#each columns as |column|}}, coalesce(trim({{column}}), ''){{/each}}) as _record, count(*) as copies
    from {{refused}}
    where not {{is_set_aside}} and coalesce(_malformed, '') not like 'is a totals row%'
    group by all
),

brought as (
    select
        _delivery_id,
        concat_ws(chr(31){{#each columns as |column|}}, coalesce(trim({{column}}), ''){{/each}}) as _record,
        count(*) as copies
    from {{later}}
    where _delivery_id in ({{ids}}) and _record in (select _record from wanted)
    group by all
)

select _delivery_id as id
from brought
join wanted on wanted._record = brought._record and wanted.copies <= brought.copies
group by _delivery_id
having count(*) = (select count(*) from wanted)
