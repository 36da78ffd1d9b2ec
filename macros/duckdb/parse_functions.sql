{{!--
The functions that turn delivered text into values. They are plain SQL macros, stored in the warehouse, so compiled
SQL runs in any DuckDB shell. A cast alone would round, drop an offset or accept 0x1F: these give NULL for anything
that they cannot read exactly. Each tries the plain spelling first, because that is nearly every value.
Every statement compiles these patterns anew, so they spell out Latin letters: \pL takes ten times as long.
--}}
create schema if not exists parse;

-- Trimmed, and without differences that nobody can see: no-break spaces, and an å written as two characters.
create or replace macro parse.text(v) as case
    when v >= '!' and strlen(v) = length(v) and not (
        suffix(v, ' ') or suffix(v, chr(9)) or suffix(v, chr(10)) or suffix(v, chr(13)) or suffix(v, chr(0))
    ) then v
    when regexp_full_match(v, '[!-~¡-ɏ](?:[ -~¡-ɏ]*[!-~¡-ɏ])?') then v
    else nullif(nfc_normalize(replace(
        trim(v, ' ' || chr(0) || chr(9) || chr(10) || chr(13) || chr(160) || chr(8203) || chr(8239) || chr(12288) || chr(65279)),
        chr(160), ' '
    )), '')
end;

-- Debezium spells a value that an update did not send in a different way for bytes, lists and maps.
create or replace macro parse.event_text(v) as case
    when strlen(v) >= 32 and list_position([
        'X19kZWJleml1bV91bmF2YWlsYWJsZV92YWx1ZQ==',
        '["__debezium_unavailable_value"]',
        '["b68a35a7-17ad-35b3-af2a-ae46edb4545a"]',
        '[95,95,100,101,98,101,122,105,117,109,95,117,110,97,118,97,105,108,97,98,108,101,95,118,97,108,117,101]',
        '{"__debezium_unavailable_value":"__debezium_unavailable_value"}'
    ], v) > 0 then '__debezium_unavailable_value'
    else parse.text(v)
end;

create or replace macro parse.unless(v, null_words) as case when list_position(null_words, v) is null then v end;

create or replace macro parse.fields(record) as regexp_split_to_array(trim(replace(record, '"', '')), '\s*[,;\t|]\s*');

create or replace macro parse.problem(column_name, value, reason) as
    struct_pack(column_name := cast(column_name as varchar), value := cast(value as varchar), reason := reason);

create or replace macro parse.as_boolean(v) as case
    when lower(v) in ('true', 't', 'yes', 'y', '1', 'on', 'ja', 'si', 'sí', 'oui', 'sant', 'sand', 'wahr', 'vrai', 'verdadero') then true
    when lower(v) in ('false', 'f', 'no', 'n', '0', 'off', 'nej', 'nei', 'nein', 'nee', 'non', 'falskt', 'falsk', 'falsch', 'faux', 'falso') then false
end;

-- Numbers

-- Not the signs for cents: 50¢ is not 50.
create or replace macro parse.currency() as
    '(?:[A-Z]{0,3}[$£¤¥֏؋৳฿៛₠-₤₦-⃀﷼＄￡￥￦]|[円元원]|(?i:kr|fr|ft|zł|kč|lei)\.?|EUR|USD|GBP|SEK|NOK|DKK|ISK|CHF|PLN|CZK|HUF|RON|BGN|TRY|CAD|AUD|NZD|JPY|CNY|HKD|SGD|INR|BRL|MXN|ZAR)';

create or replace macro parse.plain_marks(v) as case
    when regexp_full_match(v, '[ -~€£]*') then v
    when regexp_full_match(v, '[ -~€£−\x{a0}]*') then replace(replace(v, chr(160), ' '), '−', '-')
    else translate(
        v,
        '０１２３４５６７８９．，－−–‐‑’' || chr(160) || chr(8199) || chr(8201) || chr(8239) || chr(8206) || chr(8207),
        '0123456789.,-----''    '
    )
end;

-- Without currency, and with any minus as a leading hyphen: "(1 234,50 €)" gives "-1 234,50".
-- Two dashes are no minus: "100,-" is a whole amount, and "$ -" is how a spreadsheet shows zero.
create or replace macro parse.signed(v) as regexp_replace(
    regexp_replace(
        regexp_replace(
            regexp_replace(
                regexp_replace(
                    parse.plain_marks(v),
                    '^(?:' || parse.currency() || ' *-|- *' || parse.currency() || ')$', '0'
                ),
                '^([-+(]?) *' || parse.currency() || ' *| *' || parse.currency() || '([-)]?)$', '\1\2'
            ),
            '(\d)(?:([.,])|:)--?(\)?)$', '\1\2\3'
        ),
        '^\( *(.*?) *\)$|^(.*?) *-$|^- +(.*)$', '-\1\2\3'
    ),
    '^\+ *([\d.,])', '\1'
);

-- Text that a cast reads exactly, such as "-1234.50", from a number whose decimal mark is `mark`.
create or replace macro parse.ungrouped(v, mark) as nullif(regexp_replace(
    regexp_extract(
        replace(replace(replace(replace(parse.signed(v), '_', '?'), case mark when ',' then '.' else ',' end, '_'), mark, '.'), '''', ' '),
        '^-?(?:(?:\d+|[1-9]\d{0,2}(?:(?:_\d{3})+|(?: \d{3})+)|[1-9]\d?(?:_\d\d)+_\d{3})(?:\.\d*)?|\.\d+)$'
    ),
    '[_ ]', '', 'g'
), '');

create or replace macro parse.any_number(v, mark) as case
    when mark = '.' and regexp_full_match(v, '-?\d+(?:\.\d+)?(?:[eE][-+]?\d{1,3})?') then v
    when mark = ',' and regexp_full_match(v, '-?\d+(?:,\d+)?(?:[eE][-+]?\d{1,3})?') then replace(v, ',', '.')
    else parse.ungrouped(v, mark)
end;

-- As any_number, but only when it has no more than `scale` decimals.
create or replace macro parse.number(v, mark, scale) as case
    when mark = '.' and regexp_full_match(v, '-?\d+(?:\.\d{0,' || scale || '})?') then v
    when mark = ',' and regexp_full_match(v, '-?\d+(?:,\d{0,' || scale || '})?') then replace(v, ',', '.')
    when mark = '.' and regexp_full_match(v, '-?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d{0,' || scale || '})?') then replace(v, ',', '')
    when mark = ',' and regexp_full_match(v, '-?[1-9]\d{0,2}(?:[. \x{a0}]\d{3})+(?:,\d{0,' || scale || '})?')
        then replace(replace(replace(replace(v, '.', ''), ' ', ''), chr(160), ''), ',', '.')
    when regexp_full_match(v, '-?\d+(?:[.,]\d+)?[eE][-+]?\d{1,2}') then case
        -- A spreadsheet writes a long number as 1.23457E+15, and the other digits are gone.
        when regexp_matches(v, 'E\+(?:1[1-9]|[2-9]\d)') then null
        when length(regexp_extract(v, '[.,](\d*[1-9])', 1)) - cast(split_part(lower(v), 'e', 2) as integer) <= scale
            then replace(v, ',', '.')
    end
    else nullif(regexp_extract(parse.ungrouped(v, mark), '^-?\d*(?:\.\d{0,' || scale || '}0*)?$'), '')
end;

-- How a spreadsheet saves a long id, such as 4.00012E+15. Its last digits are gone.
create or replace macro parse.is_rounded_id(v) as case
    when contains(v, '+') then regexp_full_match(v, '\d(?:[.,]\d+)?[eE]\+\d\d')
    else false
end;

create or replace macro parse.finite(v) as case when isfinite(v) then v end;

create or replace macro parse.why_not_number(v, mark, type) as case
    when regexp_full_match(v, '[-+(]?[\d.,\s]*\d(?:[eE][-+]?\d+)?\)?-?')
        then 'does not fit ' || type || ' exactly, with "' || mark || '" as the decimal mark'
    else 'is not a number'
end;

create or replace macro parse.loses_digits(exact, stored, scale) as case
    when typeof(exact) = 'VARCHAR'
        then not regexp_full_match(cast(exact as varchar), '\s*[-+]?\d*(?:\.\d{0,' || scale || '}0*)?\s*')
    else try(cast_to_type(stored, exact) <> exact)
end;

-- What one value shows about its file's decimal mark. 1,234 and 1.234 could be read either way.
create or replace macro parse.number_evidence(v) as case
    when not contains(v, ',') and not contains(v, '.') then null
    when regexp_full_match(v, '-?\d+\.\d\d?') then '.'
    when regexp_full_match(v, '-?,\d+|\D{0,6}\d[\d\pZ.]*,[-–]\D{0,6}') then ','
    when regexp_full_match(v, '-?\.\d+') then '.'
    -- Yen and won have no decimals.
    when regexp_full_match(v, '\D{0,6}[1-9]\d{0,2},\d{3}\D{0,6}') then if(regexp_matches(v, '[¥￥円₩원]'), '.', 'unclear ,')
    when regexp_full_match(v, '\D{0,6}[1-9]\d{0,2}\.\d{3}\D{0,6}') then 'unclear .'
    when regexp_full_match(v, '\D{0,6}[1-9]\d{0,2}(?:,\d{2,3})+,\d{3}\D{0,6}') then '.'
    when regexp_full_match(v, '\D{0,6}[1-9]\d{0,2}(?:\.\d{3}){2,}\D{0,6}') then ','
    when regexp_full_match(v, '\D{0,6}\d+(?:[^A-Za-zÀ-ž\d,]\d{3})*,\d+(?:[eE][-+]?\d+)?\D{0,6}') then ','
    when regexp_full_match(v, '\D{0,6}\d+(?:[^A-Za-zÀ-ž\d.]\d{2,3})*\.\d+(?:[eE][-+]?\d+)?\D{0,6}') then '.'
end;

-- Dates and times

-- Groups: hour, minute, second, half of the day, zone.
create or replace macro parse.time_pattern() as
    '(?i)(?:T|,?[\s\pZ]+(?:klo?\.? )?)([01]?\d|2[0-3])[:.]([0-5]\d)(?:[:.]([0-5]\d(?:[.,]\d+)?))?(?:[\s\pZ]*([ap])\.?m\.?)?\s*(Z|UTC|GMT|(?:UTC|GMT)?[-+][01]\d(?::?[0-5]\d)?)?$';

-- Each month's names, then its number. A word has to be the start of a name, not merely start like one.
create or replace macro parse.month_names() as
    ' january januari janvier janner janeiro enero gennaio tammikuuta 1'
    || ' february februari fevrier febrero febbraio fevereiro helmikuuta 2'
    || ' march mars marts marz maerz mrz marzo marco maart mrt maaliskuuta 3'
    || ' aprile avril abril huhtikuuta 4'
    || ' mayo maio maj mei maggio toukokuuta 5'
    || ' june junio junho juin giugno kesakuuta 6'
    || ' july julio julho juillet luglio heinakuuta 7'
    || ' augusti augustus aout agosto elokuuta 8'
    || ' september septembre septiembre settembre setembro syyskuuta 9'
    || ' october octobre octubre oktober ottobre outubro lokakuuta 10'
    || ' november novembre noviembre novembro marraskuuta 11'
    || ' december decembre dezember desember diciembre dicembre dezembro joulukuuta 12';

-- "jui" starts both juin and juillet.
create or replace macro parse.month(name) as regexp_extract(
    substr(parse.month_names(), nullif(strpos(parse.month_names(), ' ' || nullif(strip_accents(lower(name)), 'jui')), 0)), '\d+'
);

create or replace macro parse.day(v, date_order) as cast(case
    when regexp_full_match(v, '[1-9]\d{3}(?:[-/年]|\. ?)\d\d?(?:[-/月]|\. ?)\d\d?[.日]?|(?:19|20)\d{6}')
        then try_strptime(rtrim(regexp_replace(v, '\D+', '-', 'g'), '-'), ['%Y-%m-%d', '%Y%m%d'])
    when regexp_full_match(v, '\d\d?\. ?\d\d?\. ?(?:\d\d|[1-9]\d{3})\.?')
        then try_strptime(rtrim(replace(v, ' ', ''), '.'), ['%d.%m.%y', '%d.%m.%Y'])
    when regexp_full_match(v, '\d\d?[-/]\d\d?[-/](?:\d\d|[1-9]\d{3})') then case date_order
        when 'dmy' then try_strptime(replace(v, '-', '/'), ['%d/%m/%y', '%d/%m/%Y'])
        when 'mdy' then try_strptime(replace(v, '-', '/'), ['%m/%d/%y', '%m/%d/%Y'])
        when 'ymd' then try_strptime(replace(v, '-', '/'), '%y/%m/%d')
    end
    when regexp_full_match(v, '(?:[A-Za-zÀ-ž]+\.?,?\pZ)?(?:\d\d?(?:st|nd|rd|th|\.)?[-/\pZ]?(?:de )?[A-Za-zÀ-ž]{3,}\.?|[A-Za-zÀ-ž]{3,}\.?[-/\pZ]\d\d?(?:st|nd|rd|th)?\b),?[-/\pZ]?(?:de )?(?:\d\d|[1-9]\d{3})')
        then try_strptime(
            regexp_extract(v, '\d\d?') || ' ' || parse.month(regexp_extract(v, '([A-Za-zÀ-ž]{3,})(?:[^A-Za-zÀ-ž]|st|nd|rd|th|de)*$', 1)) || ' ' || regexp_extract(v, '\d+$'),
            ['%d %m %y', '%d %m %Y']
        )
end as date);

-- The date as it is written, whatever time and offset follow it.
create or replace macro parse.as_date(v, date_order) as case
    when regexp_full_match(v, '[1-9]\d{3}-\d\d-\d\d') then try_cast(v as date)
    -- XML may give a day its zone.
    when regexp_full_match(v, '[1-9]\d{3}-\d\d-\d\d(?:Z|[-+]\d\d:\d\d)') then try_cast(left(v, 10) as date)
    else parse.day(regexp_replace(v, parse.time_pattern(), ''), date_order)
end;

create or replace macro parse.clock(parts) as case
    when parts.hour = '' then interval 0 second
    when parts.half = '' or cast(parts.hour as integer) <= 12 then
        to_hours(case lower(parts.half) when 'a' then 0 when 'p' then 12 else cast(parts.hour as integer) // 12 * 12 end + cast(parts.hour as integer) % 12)
        + to_minutes(cast(parts.minute as integer))
        + to_microseconds(cast(cast('0' || left(replace(parts.second, ',', '.'), 9) as decimal(9, 6)) * 1000000 as bigint))
end;

create or replace macro parse.local_time(v, date_order) as
    parse.as_date(v, date_order) + parse.clock(regexp_extract(v, parse.time_pattern(), ['hour', 'minute', 'second', 'half']));

create or replace macro parse.offset(zone) as to_minutes(
    case when contains(zone, '-') then -1 else 1 end * (
        cast('0' || regexp_extract(zone, '[-+](\d\d)', 1) as integer) * 60
        + cast('0' || regexp_extract(zone, '[-+]\d\d:?(\d\d)', 1) as integer)
    )
);

create or replace macro parse.zone(v) as regexp_extract(v, parse.time_pattern(), 5);

-- In UTC. Text without an offset is taken to be UTC already.
create or replace macro parse.as_timestamp(v, date_order) as case
    when regexp_full_match(v, '[1-9]\d{3}-\d\d-\d\d[ T](?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d{1,9})?Z?') then try_cast(v as timestamp)
    else parse.local_time(v, date_order) - parse.offset(parse.zone(v))
end;

create or replace macro parse.moved(v, from_zone, to_zone) as timezone(to_zone, timezone(from_zone, v));

create or replace macro parse.zoned_timestamp(v, date_order, from_zone, to_zone) as
    parse.moved(parse.as_timestamp(v, date_order), case when parse.zone(v) = '' then from_zone else 'UTC' end, to_zone);

-- %Y also reads "25", as the year 25.
create or replace macro parse.formatted(v, format) as case
    when year(try_strptime(v, format)) >= 1000 then make_timestamp(epoch_us(try_strptime(v, format)))
end;

create or replace macro parse.epoch_micros(v) as case
    when regexp_full_match(v, '-?\d{1,18}') then try(make_timestamp(cast(v as bigint)))
end;

create or replace macro parse.epoch_millis(v) as case
    when regexp_full_match(v, '-?\d{1,15}') then try(make_timestamp(cast(v as bigint) * 1000))
end;

-- Ten digits reach the year 2286, so milliseconds do not pass for seconds.
create or replace macro parse.epoch_seconds(v) as case
    when regexp_full_match(v, '-?\d{1,10}(?:[.,]\d{1,6}0*)?')
        then make_timestamp(cast(cast(replace(v, ',', '.') as decimal(24, 6)) * 1000000 as bigint))
end;

create or replace macro parse.epoch_days(v) as case
    when regexp_full_match(v, '-?\d{1,7}') then cast(date '1970-01-01' + cast(v as integer) as timestamp)
end;

create or replace macro parse.order_shown(first, second) as case
    when first > 12 and first <= 31 and second <= 12 then 'dmy'
    when second > 12 and second <= 31 and first <= 12 then 'mdy'
    when first <> second and first between 1 and 12 and second between 1 and 12 then 'unclear'
end;

-- What one value shows about its file's date order. 25-01-15 could also start with the year.
create or replace macro parse.date_evidence(v) as case
    when not regexp_matches(v, '^(?:\d\d?[-/]\d\d?[-/]\d\d|[3-5]\d{4}(?:[.,]\d+)?$)') then null
    when not contains(v, '/') and not contains(v, '-') then 'unclear day count'
    when regexp_matches(v, '^\d\d-(?:0[1-9]|1[0-2])-(?:[0-2]\d|3[01])(?:\D|$)') then 'unclear year'
    else parse.order_shown(cast(regexp_extract(v, '^\d+') as integer), cast(regexp_extract(v, '[-/](\d+)', 1) as integer))
end;
