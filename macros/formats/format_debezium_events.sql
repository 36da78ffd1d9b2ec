{{!--
Turns a file of Debezium change events, one on each line, into a row of text for each event of the feed's table.
Values:
  lines       the file, with the column _line
  has_bare, has_wrapped   whether events come alone, or as the payload beside a schema
  schemas     each schema's list of fields, as a JSON literal; _schema is an event's place in this list
  sample      set when only the ends of the file were looked at; see format_debezium_as_sampled
  cells       one for each key of a row: position, pointer, text, times, and for decimals is_decimal, scale and lacks_scale
  columns     bronze's columns, each with its name and its cells; a renamed column has two
--}}
with extracted as (
    select
        _line,
{{#if has_wrapped}}
{{#if has_bare}}
        case
            when json_type(_line, '$.payload') is not null and json_type(_line, '$.op') is null
                then {{> format_debezium_parts event="$.payload" with_schema=true}}
            else {{> format_debezium_parts event="$" with_schema=false}}
        end as _parts
{{else}}
        {{> format_debezium_parts event="$.payload" with_schema=true}} as _parts
{{/if}}
{{else}}
        {{> format_debezium_parts event="$" with_schema=false}} as _parts
{{/if}}
    from {{lines}}
),

envelopes as (
    select
        _line,
        _parts[1] as _op,
        case _parts[1] when 'd' then _parts[2] else _parts[3] end as _row,
        _parts[4] as _source_db,
        _parts[5] as _source_schema,
        _parts[6] as _source_table,
        _parts[7] as _epoch,
        _parts[8] as _sequence_text,
        _parts[9] as _source_lsn,
        _parts[10] as _log_file,
        _parts[11] as _log_offset,
        _parts[12] as _log_row,
        _parts[13] as _commit_lsn,
        _parts[14] as _change_lsn,
        _parts[15] as _serial,
        _parts[16] as _scn,
        _parts[17] as _source_ms,
        _parts[18] as _source_us,
        _parts[19] as _sent_ms,
        -- The reader replaces a bad record with a line of its own, which has these two.
        _parts[20] as _poison,
        _parts[21] as _raw,
{{#if schemas}}
        -- DuckDB writes both sides, so equal schemas are equal text.
        list_position([
{{#each schemas as |schema|}}
            cast(json({{schema}}) as varchar){{#unless @last}},{{/unless}}
{{/each}}
        ], _parts[22]) as _schema
{{else}}
        null as _schema
{{/if}}
    from extracted
),

events as (
    select
        *,
        -- A sequence that is no JSON stands for itself, and is then rejected as a log position.
        case when _sequence_text is not null
            then coalesce(try(json_extract_string(_sequence_text, ['$[0]', '$[1]'])), [_sequence_text])
        end as _sequence
    from envelopes
{{#if sample}}
    where {{> format_debezium_as_sampled}}
{{/if}}
),

cells as (
    select
        *,
{{#if cells}}
        json_extract_string(_row, [{{#each cells as |cell|}}{{cell.pointer}}{{#unless @last}}, {{/unless}}{{/each}}]) as _cells,
{{/if}}
        _sequence[1] as _last_commit,
        coalesce(_sequence[2], _source_lsn, _sequence[1]) as _lsn
    from events
),

-- A decimal comes as base64 bytes, or as an object with those bytes and their scale.
bytes as (
    select
        *,
{{#each cells as |cell|}}
{{#if cell.is_decimal}}
        try(from_base64(case
            when prefix({{cell.text}}, '{') then {{cell.text}} ->> 'value'
{{#if cell.scale}}
            when {{cell.scale}} is not null and {{> format_debezium_is_bytes cell=cell}} then {{cell.text}}
{{/if}}
        end)) as _bytes_{{cell.position}},
        case
            when prefix({{cell.text}}, '{') then try(cast({{cell.text}} ->> 'scale' as integer))
{{#if cell.scale}}
            else {{cell.scale}}
{{/if}}
        end as _scale_{{cell.position}},
{{/if}}
{{/each}}
        case
            when _poison is not null and _op is null then _poison
            when _lsn is not null and (try_cast(_lsn as ubigint) is null or try_cast(coalesce(_last_commit, '0') as ubigint) is null)
                then 'has a log position that is no whole number'
{{#each cells as |cell|}}
{{#if cell.lacks_scale}}
            -- Bytes of unknown scale may pass for digits.
            when case
                when {{#each cell.described_by as |schema|}}(_schema = {{schema}}) is not true and {{/each}}{{> format_debezium_is_bytes cell=cell}}
                    then regexp_full_match({{cell.text}}, '(?:[A-Za-z0-9+/]{4})*[A-Za-z0-9+/]{2}[A-Za-z0-9+/=]{2}')
            end
                then 'has "' || {{cell.mapped_name}} || '" as "' || left({{cell.text}}, 80)
                    || '", which may be a decimal in bytes. Give its mapping a source_type such as decimal(12,2), or string if it is text; or set document.decimal_handling'
{{/if}}
{{/each}}
        end as _malformed
    from cells
),

-- No decimal type holds more than 128 bits.
unscaled as (
    select
{{#each cells as |cell|}}
{{#if cell.is_decimal}}
        case
            when octet_length(_bytes_{{cell.position}}) between 1 and 8 then {{> format_debezium_integer cell=cell size=8 type="bigint"}}
            when octet_length(_bytes_{{cell.position}}) between 9 and 16 then {{> format_debezium_integer cell=cell size=16 type="hugeint"}}
        end as _unscaled_{{cell.position}},
{{/if}}
{{/each}}
        *
    from bytes
)

select
{{#each columns as |column|}}
    coalesce(
{{#each column.cells as |cell|}}
{{#if cell.is_decimal}}
        {{> format_debezium_decimal unscaled=cell.unscaled_column scale=cell.scale_column}},
{{/if}}
{{#each cell.times as |time|}}
        case when _schema = {{time.schema}} then try(cast({{time.value}} as varchar)) end,
{{/each}}
        {{cell.text}}{{#unless @last}},{{/unless}}
{{/each}}
    ) as {{column.name}},
{{/each}}
    _op,
    -- Text that sorts as the log does.
    lpad(coalesce(_epoch, '0'), 4, '0') || '-' || case
        -- PostgreSQL: the last commit and then the change, since a transaction can write first and commit last.
        when _lsn is not null then lpad(coalesce(_last_commit, _lsn), 20, '0') || '-' || lpad(_lsn, 20, '0')
        -- MySQL and MariaDB.
        when _log_file <> '' then lpad(split_part(_log_file, '.', -1), 10, '0')
            || '-' || lpad(_log_offset, 20, '0') || '-' || lpad(coalesce(_log_row, '0'), 10, '0')
        -- SQL Server and Db2.
        when _commit_lsn is not null then concat(_commit_lsn, '-', _change_lsn, '-', lpad(_serial, 10, '0'))
        -- Oracle.
        else lpad(_scn, 20, '0')
    end as _log_position,
    -- Some connectors give a snapshot the time 0, or none. The time at which they read it then has to do.
    coalesce(nullif(_source_us, '0'), coalesce(nullif(_source_ms, '0'), _sent_ms) || '000') as _committed_at,
    _malformed,
    case when _malformed is not null then coalesce(_raw, _line) end as _raw_text
from unscaled
