{{!--
What the values of each column of a sample show about its type, found with the functions that will later read them.
`contract infer` needs no project, so it always uses the package's copy of this macro.
Values: table, and its columns.
--}}
with numbered as (
    select
{{#each columns as |column|}}
        {{column}} as "{{@index}}"{{#unless @last}},{{/unless}}
{{/each}}
    from {{table}}
    where _malformed is null
),

cells as (
    unpivot numbered on columns(*) into name position value delivered
),

counted as (
    select position, parse.text(delivered) as text, count(*) as times from cells group by all
),

sorted as (
    select
        position,
        times,
        case when lower(text) in ('n/a', '#n/a', 'na', 'nan', 'null', 'none', '-', '--', '\n') then text end as null_word,
        case when null_word is null then text end as v,
        case when regexp_full_match(v, '\D{0,8}\d[-+\d\s\pZ.,''’eE]*\D{0,8}') then v end as figure,
        case when length(v) < 50 and regexp_matches(v, '\d\D+\d.*\d|^\d{8}$|^\d\d?\D{3,}\d\d') then v end as moment
    from counted
),

tried as (
    select
        *,
        case when figure is not null then parse.any_number(figure, '.') end as with_point,
        case when figure is not null then parse.any_number(figure, ',') end as with_comma,
        case when figure is not null then parse.number_evidence(figure) end as mark,
        case when moment is not null then parse.as_timestamp(moment, 'dmy') end as day_first,
        case when moment is not null then parse.as_timestamp(moment, 'mdy') end as month_first,
        parse.date_evidence(coalesce(moment, figure)) as date_order,
        case when parse.as_boolean(v) then lower(v) end as truth,
        case when not parse.as_boolean(v) then lower(v) end as falsehood,
        nullif(regexp_extract(figure, parse.currency()), '') as currency
    from sorted
)

select
    position,
    coalesce(sum(times) filter (v is not null), 0)::bigint as filled,
    count(v) as "distinct",
    coalesce(sum(times) filter (parse.as_boolean(v) is not null), 0)::bigint as booleans,
    {
        '.': {{> feed_infer_number_facts number="with_point"}},
        ',': {{> feed_infer_number_facts number="with_comma"}}
    } as numbers,
    coalesce(list(distinct mark order by mark) filter (mark is not null), []) as marks,
    {
        dmy: coalesce(sum(times) filter (day_first is not null), 0)::bigint,
        mdy: coalesce(sum(times) filter (month_first is not null), 0)::bigint
    } as dates,
    coalesce(list(distinct date_order order by date_order) filter (date_order is not null), []) as orders,
    coalesce(list(distinct truth order by truth) filter (truth is not null), []) as truths,
    coalesce(list(distinct falsehood order by falsehood) filter (falsehood is not null), []) as falsehoods,
    coalesce(bool_or(contains(moment, ':') or day_first <> cast(day_first as date)), false) as "hasTimes",
    coalesce(bool_and(regexp_full_match(figure, '[-+]?\d+[.,]\d+[-+]?')), false) as "allHaveDecimals",
    coalesce(bool_or(parse.is_rounded_id(v) and regexp_matches(v, '[eE]\+?1\d$')), false) as "hasRoundedIds",
    coalesce(list(distinct currency order by currency) filter (currency is not null), []) as currencies,
    case when bool_and(regexp_full_match(v, '\d{1,15}')) then [min(try_cast(v as double)), max(try_cast(v as double))] end as range,
    coalesce(min(length(v)), 0) as shortest,
    coalesce(bool_or(regexp_matches(figure, '^(?:0\d|\+\d{7})')), false) as "hasLeadingZeros",
    coalesce(list(distinct null_word order by null_word) filter (null_word is not null), []) as "nullWords",
    coalesce(min(v) filter (starts_with(coalesce(date_order, mark), 'unclear')), min(v)) as example,
    min(v) filter (coalesce(with_point, with_comma) is null and coalesce(day_first, month_first) is null) as oddity
from tried
group by position
