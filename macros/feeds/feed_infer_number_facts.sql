{{!--
How many of a column's values are numbers under one decimal mark, and how many digits they need.
Values: number (a column of feed_infer_column_facts).
--}}
{
    count: coalesce(sum(times) filter ({{number}} is not null), 0)::bigint,
    wholeDigits: coalesce(max(
        length(regexp_extract({{number}}, '^-?(\d*)', 1))
        + greatest(coalesce(try_cast(split_part(lower({{number}}), 'e', 2) as integer), 0), 0)
    ), 0),
    decimals: coalesce(max(
        length(regexp_extract({{number}}, '\.(\d*)', 1))
        - least(coalesce(try_cast(split_part(lower({{number}}), 'e', 2) as integer), 0), 0)
    ), 0),
    hasExponent: coalesce(bool_or(regexp_matches({{number}}, '[eE]')), false)
}
