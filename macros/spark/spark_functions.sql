-- DuckDB's functions, as Spark must be told to do them for the same result. The bodies are DuckDB's SQL, in which
-- native.f(…) is Spark's own function f, and a cast says what that gives. A file in a project's macros/spark/ adds to
-- these, or replaces some. Functions that depend on their arguments' types are in src/warehouse/spark/translate/.

create macro null_if_equal(a, b) as case when a = b then null else a end;

-- Numbers

create macro sqrt(x) as native.sqrt(x)::double;
create macro exp(x) as native.exp(x)::double;
create macro isnan(x) as native.isnan(x)::boolean;
create macro isfinite(x) as abs(x) < 'inf'::double;
create macro trunc(x) as if(x < 0, ceil(x), floor(x));
create macro divide_doubles(a, b) as if(b = 0, a * 'inf'::double, native.try_divide(a, b)::double);
create macro round_double(x, digits) as native.try_divide(round(x * 10 ^ digits), 10 ^ digits)::double;
create macro has_more_decimals(v, scale) as not regexp_full_match(v, '\s*[-+]?\d*(?:\.\d{0,' || scale || '}0*)?\s*');

-- Java turns to an exponent sooner, and spells it otherwise.
create macro double_as_text(x) as respelled_double(x, native.string(x)::varchar);
create macro respelled_double(x, java) as case
    when java is null or not contains(java, 'E') then lower(replace(java, 'Infinity', 'inf'))
    when abs(x) >= 1e-4 and abs(x) < 1e16 then regexp_replace(java::decimal(38, 21)::varchar, '(\.\d+?)0*$', '\1')
    else regexp_replace(coalesce(if_exact(x, '%.14e'), if_exact(x, '%.15e'), if_exact(x, '%.16e')), '\.?0*e', 'e')
end;
create macro if_exact(x, form) as if(native.format_string(form, x)::varchar::double = x, native.format_string(form, x)::varchar, null);

-- Java rounds the digits that it would print, and C the exact value, which is seldom a true half.
-- Split in two, a double can be multiplied without error, and that shows on which side it lies.
create macro fixed_point(x, digits) as if(x is null, null, native.format_string(
    '%.' || digits || 'f', to_even(x * 10 ^ digits, product_error(x, x * 134217729 - (x * 134217729 - x), 10 ^ digits)) / 10 ^ digits
)::varchar);
create macro product_error(x, high, factor) as high * factor - x * factor + (x - high) * factor;
create macro to_even(x, error) as native.rint(if(abs(x % 1) = 0.5, x + sign(error) * 0.25, x))::double;

-- Text

create macro lower(v) as native.lower(replace(replace(v, 'İ', 'i'), 'Σ', 'σ'))::varchar;
-- Spark makes two capitals of some letters, such as ß and ﬁ.
create macro upper(v) as if(length(capitals(v)) = length(v), capitals(v), array_to_string([
    if(length(capitals(c)) = 1, capitals(c), translate(c, 'ßᾳῃῳ', 'ẞᾼῌῼ')) for c in regexp_extract_all(v, '(?s).')
], ''));
create macro capitals(v) as native.upper(v)::varchar;
create macro strlen(v) as native.octet_length(v)::integer;
create macro md5(v) as native.md5(v)::varchar;
create macro sha256(v) as native.sha2(v, 256)::varchar;
create macro reverse(v) as native.reverse(v)::varchar;
create macro repeat(v, times) as native.repeat(v, times)::varchar;
create macro replace(v, old, new) as native.replace(v, old, new)::varchar;
create macro translate(v, old, new) as native.translate(v, old, new)::varchar;
create macro lpad(v, width, fill) as native.lpad(v, width, fill)::varchar;
create macro rpad(v, width, fill) as native.rpad(v, width, fill)::varchar;
create macro strpos(v, part) as native.instr(v, part)::integer;
create macro starts_with(v, part) as native.startswith(v, part)::boolean;
create macro ends_with(v, part) as native.endswith(v, part)::boolean;
create macro split_part(v, separator, position) as
    if(position = 0, left(v, 0), native.split_part(v, separator, position)::varchar);
create macro left(v, n) as native.left(v, if(n < 0, length(v) + n, n))::varchar;
create macro right(v, n) as native.right(v, if(n < 0, length(v) + n, n))::varchar;
create macro substr(v, start) as native.substr(v, start)::varchar;
create macro substr(v, start, n) as case
    when n < 0 then error('substr with a negative length cannot run on Spark')
    else native.substr(v, start, if(start = 0, n - 1, n))::varchar
end;
create macro slice_text(v, first, last) as
    native.substr(v, slice_start(v, first), slice_end(v, last) - slice_start(v, first) + 1);

create macro strip_accents(v) as if(
    strlen(v) = length(v), v, regexp_replace(translate(v, unicode.accented(), unicode.unaccented()), '\pM', '', 'g')
);

-- Each character is joined to the one before it, where the two make one.
create macro nfc_normalize(v) as if(strlen(v) = length(v), v, composed(translate(v, unicode.twins(), unicode.twins_composed())));
create macro composed(v) as if(
    regexp_matches(v, '[\pM\x{1161}-\x{11c2}]'),
    list_reduce(regexp_extract_all(v, '(?s).'), lambda done, next: coalesce(left(done, -1) || joined(right(done, 1), next), done || next), ''),
    v
);
create macro joined(last, next) as case
    when regexp_full_match(last || next, '[\x{1100}-\x{1112}][\x{1161}-\x{1175}]')
        then of_code(44032 + (ascii(last) - 4352) * 588 + (ascii(next) - 4449) * 28)
    when regexp_full_match(last || next, '[가-힣][\x{11a8}-\x{11c2}]') and (ascii(last) - 44032) % 28 = 0
        then of_code(ascii(last) + ascii(next) - 4519)
    when last <> '' and regexp_matches(next, '\pM')
        then nullif(left(native.substring_index(' ' || unicode.compositions(), ' ' || last || next, -1)::varchar, 1), ' ')
end;
create macro ascii(v) as native.ascii(v)::integer;
create macro of_code(code) as native.decode(native.unhex(native.hex(code)), 'UTF-16BE')::varchar;

-- DuckDB measures these in bytes.
create macro as_bytes(v) as native.decode(native.encode(v, 'UTF-8'), 'ISO-8859-1')::varchar;
create macro levenshtein(a, b) as native.levenshtein(as_bytes(a), as_bytes(b))::integer;
create macro damerau_levenshtein(a, b) as edit_table(as_bytes(a), as_bytes(b), strlen(b) + 1)[-1];

-- The distance between each start of a and each start of b, row by row.
create macro edit_table(a, b, width) as list_reduce(
    range(0, (length(a) + 1) * width),
    lambda table_so_far, cell: table_so_far || [edit_cell(table_so_far, a, b, width, cell // width, cell % width)::integer],
    []::integer[]
);
create macro edit_cell(d, a, b, width, i, j) as if(i = 0 or j = 0, i + j, least(
    d[-1] + 1,
    d[-width] + 1,
    d[-width - 1] + (a[i] <> b[j])::integer,
    edit_swap(d, width, nullif(strpos(reverse(left(a, i - 1)), b[j]), 0), nullif(strpos(reverse(left(b, j - 1)), a[i]), 0))
));
create macro edit_swap(d, width, up, back) as d[-(up + 1) * width - back - 1] + up + back - 1;

-- Lists

create macro list_position(items, v) as nullif(native.array_position(items, v)::bigint, 0);
create macro list_contains(items, v) as native.array_position(items, v)::bigint > 0;
create macro list_unique(items) as len(list_distinct(items));
create macro array_to_string(items, separator) as
    if(list_unique(items) > 0, native.array_join(items, separator)::varchar, null);
create macro range(stop) as range(0, stop);
create macro range(start, stop) as
    native.slice(native.sequence(start, greatest(start, stop)), 1, greatest(stop - start, 0))::bigint[];
create macro slice_start(v, first) as if(first > 0, first, if(first = 0, 1, greatest(length(v) + first + 1, 1)));
create macro slice_end(v, last) as if(last < 0, length(v) + last + 1, last);
create macro slice_list(v, first, last) as
    native.slice(v, slice_start(v, first), greatest(slice_end(v, last) - slice_start(v, first) + 1, 0));

-- Dates and times. The session is in UTC.

create macro today() as native.current_date()::date;
create macro year(t) as native.year(t)::bigint;
create macro quarter(t) as native.quarter(t)::bigint;
create macro month(t) as native.month(t)::bigint;
create macro week(t) as native.weekofyear(t)::bigint;
create macro day(t) as native.day(t)::bigint;
create macro dow(t) as native.dayofweek(t)::bigint - 1;
create macro isodow(t) as native.weekday(t)::bigint + 1;
create macro hour(t) as native.hour(t)::bigint;
create macro minute(t) as native.minute(t)::bigint;
create macro second(t) as native.second(t)::bigint;
create macro monthname(t) as strftime(t, '%B');
create macro dayname(t) as strftime(t, '%A');
create macro dayofyear(t) as native.dayofyear(t)::bigint;
create macro date_add(t, span) as t + span;
create macro last_day(t) as native.last_day(t)::date;
create macro make_date(y, m, d) as native.make_date(y, m, d)::date;
create macro make_timestamp(micros) as native.timestamp_micros(micros)::timestamp;
create macro epoch_us(t) as native.unix_micros(t::timestamptz)::bigint;
create macro seconds_since_1970(t) as epoch_us(t) / 1000000;
create macro seconds_in(span) as seconds_since_1970(timestamp '1970-01-01' + span);
create macro days_between(a, b) as b::date - a::date;
create macro weeks_between(a, b) as days_between(a, b) // 7;
create macro hours_between(a, b) as ticks(b, 3600000000) - ticks(a, 3600000000);
create macro minutes_between(a, b) as ticks(b, 60000000) - ticks(a, 60000000);
create macro seconds_between(a, b) as ticks(b, 1000000) - ticks(a, 1000000);
create macro ticks(t, micros) as (epoch_us(t) - native.pmod(epoch_us(t), micros)::bigint) // micros;
create macro quarters_between(a, b) as 4 * years_between(a, b) + quarter(b) - quarter(a);
create macro months_between(a, b) as 12 * years_between(a, b) + month(b) - month(a);
create macro years_between(a, b) as year(b) - year(a);

create macro to_years(n) as native.make_ym_interval(n)::interval;
create macro to_months(n) as native.make_ym_interval(0, n)::interval;
create macro to_weeks(n) as to_days(7 * n);
create macro to_days(n) as native.make_dt_interval(n)::interval;
create macro to_hours(n) as native.make_dt_interval(0, n)::interval;
create macro to_minutes(n) as native.make_dt_interval(0, 0, n)::interval;
create macro to_seconds(n) as native.make_dt_interval(0, 0, 0, n::decimal(18, 6))::interval;
create macro to_microseconds(n) as to_seconds(n * 0.000001);

create macro read_time(v, format) as native.try_to_timestamp(v, format)::timestamp;
create macro in_nearest_century(t) as if(year(t) >= 2069, t - to_years(100), t);
create macro time_or_error(v, t) as if(t is null and v is not null, error('"' || v || '" does not fit the format'), t);

create macro in_utc(zone, t) as t::timestamp;
create macro from_utc(zone, t) as t::timestamptz;
create macro in_zone(zone, t) as native.from_utc_timestamp(t, zone)::timestamp;
-- Of an hour that comes twice as summer time ends, Spark takes the first and DuckDB the second.
create macro from_zone(zone, t) as the_later(zone, t, from_zone_earlier(zone, t + to_hours(3)) - to_hours(3));
create macro from_zone_earlier(zone, t) as native.to_utc_timestamp(t::timestamptz, zone)::timestamptz;
create macro the_later(zone, t, candidate) as if(in_zone(zone, candidate) = t, candidate, from_zone_earlier(zone, t));
