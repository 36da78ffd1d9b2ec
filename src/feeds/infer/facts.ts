import type { Session } from '../../core/session.js';
import { identifier } from '../../core/sql.js';
import type { Sample } from './sample.js';

/** What all the values of one column show. Counts leave out empty values and words such as N/A. */
export interface ColumnFacts {
  readonly name: string;
  readonly filled: number;
  readonly distinct: number;
  readonly booleans: number;
  /** The words for true and false that it has, in lower case. */
  readonly truths: readonly string[];
  readonly falsehoods: readonly string[];
  /** Numbers, if the decimal mark is a point and if it is a comma. */
  readonly numbers: Readonly<Record<'.' | ',', NumberFacts>>;
  readonly marks: readonly string[];
  /** Dates, in each order. */
  readonly dates: Readonly<Record<'dmy' | 'mdy', number>>;
  readonly orders: readonly string[];
  readonly hasTimes: boolean;
  readonly hasLeadingZeros: boolean;
  /** Every number has decimals, so leading zeros may only pad it to a width. */
  readonly allHaveDecimals: boolean;
  readonly hasRoundedIds: boolean;
  /** The currency signs and codes beside its numbers. */
  readonly currencies: readonly string[];
  /** The least and the greatest, if all are whole numbers. */
  readonly range: readonly [number, number] | null;
  readonly shortest: number;
  readonly nullWords: readonly string[];
  readonly example: string | null;
  /** A value that is neither a number nor a date. */
  readonly oddity: string | null;
}

export interface NumberFacts {
  readonly count: number;
  readonly wholeDigits: number;
  readonly decimals: number;
  readonly hasExponent: boolean;
}

const NOTHING: NumberFacts = { count: 0, wholeDigits: 0, decimals: 0, hasExponent: false };
const EMPTY: Omit<ColumnFacts, 'name'> = {
  ...{ filled: 0, distinct: 0, booleans: 0, numbers: { '.': NOTHING, ',': NOTHING }, marks: [] },
  ...{ dates: { dmy: 0, mdy: 0 }, orders: [], hasTimes: false, hasLeadingZeros: false, nullWords: [] },
  ...{
    truths: [],
    falsehoods: [],
    allHaveDecimals: false,
    hasRoundedIds: false,
    currencies: [],
    range: null,
    shortest: 0,
  },
  ...{ example: null, oddity: null },
};

const rowsWhere = (condition: string): string => `coalesce(sum(times) filter (${condition}), 0)::bigint`;
const valuesOf = (column: string): string =>
  `coalesce(list(distinct ${column} order by ${column}) filter (${column} is not null), [])`;
const exponentOf = (column: string): string => `coalesce(try_cast(split_part(lower(${column}), 'e', 2) as integer), 0)`;
const numberFacts = (column: string): string => String.raw`{
        count: ${rowsWhere(`${column} is not null`)},
        wholeDigits: coalesce(max(length(regexp_extract(${column}, '^-?(\d*)', 1)) + greatest(${exponentOf(column)}, 0)), 0),
        decimals: coalesce(max(length(regexp_extract(${column}, '\.(\d*)', 1)) - least(${exponentOf(column)}, 0)), 0),
        hasExponent: coalesce(bool_or(regexp_matches(${column}, '[eE]')), false)
    }`;

/** Looks at every value, with the functions that will later read it. */
export async function columnFacts(session: Session, { table, columns }: Sample): Promise<ColumnFacts[]> {
  const numbered = columns.map((name, position) => `${identifier(name)} as "${position}"`);
  const found = await session.rows<ColumnFacts & { position: string }>(String.raw`
with cells as (
    unpivot (select ${numbered.join(', ')} from ${table} where _malformed is null)
    on columns(*) into name position value delivered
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
    ${rowsWhere('v is not null')} as filled,
    count(v) as "distinct",
    ${rowsWhere('parse.as_boolean(v) is not null')} as booleans,
    {'.': ${numberFacts('with_point')}, ',': ${numberFacts('with_comma')}} as numbers,
    ${valuesOf('mark')} as marks,
    {dmy: ${rowsWhere('day_first is not null')}, mdy: ${rowsWhere('month_first is not null')}} as dates,
    ${valuesOf('date_order')} as orders,
    ${valuesOf('truth')} as truths,
    ${valuesOf('falsehood')} as falsehoods,
    coalesce(bool_or(contains(moment, ':') or day_first <> cast(day_first as date)), false) as "hasTimes",
    coalesce(bool_and(regexp_full_match(figure, '[-+]?\d+[.,]\d+[-+]?')), false) as "allHaveDecimals",
    coalesce(bool_or(parse.is_rounded_id(v) and regexp_matches(v, '[eE]\+?1\d$')), false) as "hasRoundedIds",
    ${valuesOf('currency')} as currencies,
    case when bool_and(regexp_full_match(v, '\d{1,15}')) then [min(try_cast(v as double)), max(try_cast(v as double))] end as range,
    coalesce(min(length(v)), 0) as shortest,
    coalesce(bool_or(regexp_matches(figure, '^(?:0\d|\+\d{7})')), false) as "hasLeadingZeros",
    ${valuesOf('null_word')} as "nullWords",
    coalesce(min(v) filter (starts_with(coalesce(date_order, mark), 'unclear')), min(v)) as example,
    min(v) filter (coalesce(with_point, with_comma) is null and coalesce(day_first, month_first) is null) as oddity
from tried
group by position`);
  const byPosition = new Map(found.map((facts) => [Number(facts.position), facts]));
  return columns.map((name, position) => ({ ...(byPosition.get(position) ?? EMPTY), name }));
}
