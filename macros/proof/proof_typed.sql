-- Delivered rows with their types, rejected or not. The values of a malformed row may have slid into other columns.
select
{{#each columns as |column|}}
    if(_malformed is null, {{column}}, null) as {{column}},
{{/each}}
    _delivery_id,
    _source_row,
    _malformed is not null as _is_malformed,
    _malformed is not null
{{#each parsed as |column|}}
        or {{column.name}} is null and {{column.text}} is not null
{{/each}}
{{#each computed as |column|}}
        or {{column}} is null and _problem is not null
{{/each}}
        as _is_unreadable,
    _problem is not null as _is_rejected
from {{typed}}
