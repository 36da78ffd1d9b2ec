-- Delivered rows with their types, rejected or not. The values of a malformed row may have slid into other columns.
select
{{#each columns as |column|}}
    if(_malformed is null, {{column}}, null) as {{column}},
{{/each}}
    _delivery_id,
    _source_row,
    _malformed is not null or {{is_amount_unreadable}}
        or {{#each amount_columns as |column|}}{{column}} is null and {{/each}}{{is_fallback_unreadable}} as _is_unreadable,
    {{is_tax_unreadable}} as _is_tax_unreadable,
    _problem is not null as _is_rejected
from {{typed}}
