-- One feed's rows on three sides: as delivered, as loaded into standard, and as published in silver.
with dropped as (
    from _proof_unfiltered
    anti join _proof_typed using (_delivery_id, _source_row)
{{#if is_reshaped}}
    -- Without its transform a row has its true amount only if the transform changes none. It may also add rows up.
    where exists (from _proof_unfiltered semi join _proof_typed using (_delivery_id, _source_row)) and not exists (
        from (
            select _delivery_id, _source_row, sum(coalesce({{header_amount}}, {{line_amount}})) as _amount
            from _proof_typed
            group by all
        ) as kept
        join _proof_unfiltered using (_delivery_id, _source_row)
        where kept._amount is distinct from coalesce({{header_amount}}, {{line_amount}})
    )
{{/if}}
),

typed as (
    select *, false as _is_dropped from _proof_typed
    union all by name
    select *, true as _is_dropped from dropped
),

-- Every row of bronze, whether or not the contract can read it.
delivered as (
    select
        typed.* exclude (_delivery_id, _source_row) replace (coalesce(_is_unreadable, true) as _is_unreadable),
        _delivery_id, _source_row, _is_set_aside
    from (select _delivery_id, _source_row, {{is_set_aside}} as _is_set_aside from {{records}})
    left join typed using (_delivery_id, _source_row)
),

loaded as (
    select
        {{#each columns as |column|}}own.{{column}}, {{/each}}own._delivery_id, _source_row, own._row_id,
        case
            when last._row_id is not null then if(_is_deleted, 'deleted', 'current')
{{#if key}}
            when ({{#each key as |column|}}own.{{column}}, {{/each}}{{literal entity_code}})
                in (select ({{key}}, coalesce(_entity_code, '')) from _proof_last) then 'superseded'
{{/if}}
            when own._delivery_id in (select delivery_id from _proof_files where status = 'superseded') then 'superseded'
{{#if has_events}}
            when exists (from {{standard}} where _op = 't') then 'deleted'
{{/if}}
        end as _standing
    from {{standard}} as own
    left join (select _row_id from _proof_last) as last using (_row_id)
),

published as (
    select
        {{#each header_columns as |column|}}header.{{column}},{{#unless @last}} {{/unless}}{{/each}}
        header._delivery_id, header._source_row, header._row_id{{#each line_columns as |column|}},
        line.{{column.silver}} as {{column.standard}}{{/each}}
    from {{silver}} as header
{{#if silver_lines}}
    left join {{silver_lines}} as line using (_delivery_id, {{key}})
{{/if}}
    where header._delivery_id in (select delivery_id from _proof_files where feed = {{literal feed}})
),

sides as (
    select 'delivered' as _side, * from delivered
    union all by name
    select 'loaded' as _side, * from loaded
    union all by name
    select 'published' as _side, * from published
),

figures as (
    select
        *,
        {
            'source_id': coalesce({{source_id}}, ''),
            'external_id': {{external_id}},
            'month': coalesce(strftime({{date}}, '%Y-%m'), ''),
            'currency': coalesce({{currency}}, ''),
            'amount': if(_is_unreadable, null, {{header_amount}}),
            'tax': {{header_tax}},
            'row_id': _row_id,
            'standing': _standing,
            'hash': md5_number_lower(to_json([''{{#each compared_header as |column|}}, cast({{column}} as varchar){{/each}}]))
        } as _own,
        {{is_line}} as _is_line,
        -- The bridge has the digits of the push's own figures.
        false
{{#each amount_columns as |column|}}
            or abs({{column}}) >= 1e14
{{/each}}
{{#each fallback_columns as |column|}}
            or abs({{column}}) >= 1e11 and {{../line_amount}} is null
{{/each}}
            as _is_too_large
    from sides
),

versions as (
{{#if silver_lines}}
    -- As in silver, the line with the most header values speaks for its version.
    select *, first_value(_own) over version as _header, row_number() over version = 1 as _is_first
    from figures
    window version as (
        partition by
            _side, _delivery_id, {{key}},{{#each sequence as |column|}} {{column}},{{/each}}
            if({{#each key as |column|}}{{column}} is null{{#unless @last}} or {{/unless}}{{/each}}, _source_row, null)
        order by
            _is_dropped,
            0{{#each details as |column|}} + ({{column}} is not null)::integer{{/each}} desc,
            _source_row desc,
            _row_id desc
    )
{{else}}
    select *, _own as _header, true as _is_first from figures
{{/if}}
)

select
    _side as side,
    {{literal document}} as document,
    {{literal entity_code}} as entity_code,
    _header.source_id,
    {{literal record_type}} as record_type,
    _header.external_id,
    {{is_transaction}} as is_transaction,
    _delivery_id as delivery_id,
    _source_row as source_row,
    _header.row_id,
    _header.month,
    _header.currency,
    cast(_is_first as integer) as records,
    -- An amount that every line repeats counts once.
    case
        when _header.amount is not null then if(_is_first, _header.amount, 0)
        when _is_line and _is_unreadable is not true then {{line_amount}}
    end as amount,
    coalesce(if(_is_first, _header.tax, null), if(_is_line, {{line_tax}}, null)) as tax,
    -- Adds up to the same for a version wherever it has the same values, and passes the same rules.
    cast(if(_is_first, _header.hash, 0) as hugeint)
{{#if compared_lines}}
        + if(_is_line, md5_number_lower(to_json([''{{#each compared_lines as |column|}}, cast({{column}} as varchar){{/each}}])), 0)
{{/if}}
{{#if is_comparable}}
        + if(_is_rejected, 1, 0)
{{/if}}
        as fingerprint,
    case
        when not {{is_transaction}} then null
        when _header.amount is null and _is_unreadable then 'no readable amount'
        when _is_tax_unreadable then 'no readable tax'
        when _header.amount is null and _is_too_large then 'an amount too large to add up'
    end as flaw,
    coalesce(_is_set_aside, false) as is_set_aside,
    {{is_applied}} as is_applied,
    _header.standing
from versions
