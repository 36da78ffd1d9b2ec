{{!--
The rows of one delivery that belong to an erased record, with their delivered cells and their typed personal values.
Values: records (as text), typed (the same, by the feed's SQL), columns, personal, the conditions is_erased and
is_no_record, first_key (the key's first column) and first_parts (its erased values).
--}}
with erased as (
    select
        _source_row,
        flatten(list(cast([{{#each personal as |column|}}cast({{column}} as varchar){{#unless @last}}, {{/unless}}{{/each}}] as varchar[]))) as _typed
    from {{typed}}
    -- In a malformed record the key may be anywhere.
    where {{is_erased}}
        or {{first_key}} is null and list_has_any(regexp_split_to_array(_raw_text, '\s*[,;|\t{}<>":]+\s*'), [{{literal first_parts}}])
    group by all
)

select
    _source_row as row,
    case when _malformed is not null and not {{is_no_record}} then coalesce(_raw_text, '') end as raw,
    {{is_no_record}} as is_no_record,
    cast([{{columns}}] as varchar[]) as cells,
    _typed as typed
from {{records}}
join erased using (_source_row)
