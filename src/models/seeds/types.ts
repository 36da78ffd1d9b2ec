import type { SeedNode, SpelledColumn } from '../../compile/nodes.js';
import type { Column, Session } from '../../core/session.js';
import { emptySql, identifier, literal } from '../../core/sql.js';
import { examineSpelling } from '../../feeds/build/spelling.js';
import { NodeFailure } from '../../nodes/results.js';
import type { TextRows } from '../csv-text.js';

/** Not 12-11-10 or 1.2.10, which may be a sort code and a version. */
const OTHER_DATE = String.raw`(?:\d\d?/\d\d?/\d\d|\d\d?[-/.]\d\d?[-/.]\d{4}|\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?\D{3,14}\d{2,4}|\D{3,10} \d\d?\D{1,4}\d{4})(?:[ T,].*)?`;
const MAY_BE_DATES = 'dates';

/** Gives each column its declared type, or the one that all its values plainly have. A value that does not fit is an error. */
export async function typedSeedSql(
  session: Session,
  node: SeedNode,
  { table, columns: names }: TextRows,
  warn?: (message: string) => void,
): Promise<string> {
  const declared = new Map(Object.entries(node.config.column_types).map(([name, type]) => [name.toLowerCase(), type]));
  const inferred = await session.text(
    `select ${names.map((name) => inferredTypeSql(identifier(name))).join(', ')} from ${table}`,
  );
  const plain = names.map((name, index) => declared.get(name.toLowerCase()) ?? inferred.rows[0]?.[index]);
  const dated = await dateTypes(
    session,
    table,
    names.filter((_, index) => plain[index] === MAY_BE_DATES),
    warn,
  );
  const types = names.map((name, index) => (plain[index] === MAY_BE_DATES ? dated.get(name) : plain[index]));
  const columns = await session.describe(
    emptySql(names.map((name, index) => ({ name, type: types[index] ?? 'varchar' }))),
  );
  const spelled = columns.flatMap(({ name, type }): SpelledColumn[] => {
    const kind = /^(DATE|TIMESTAMP)$/.test(type)
      ? 'date'
      : scaleOf(type) !== undefined || type === 'DOUBLE'
        ? 'number'
        : undefined;
    return kind ? [{ name, sourceColumn: name, textColumn: identifier(name), kind }] : [];
  });
  const { decide } = await examineSpelling(session, {
    sql: `select *, 0 as _delivery_id from ${table}`,
    columns: spelled,
    isMachineWritten: () => false,
  });
  const decision = decide(0);
  if ('refusal' in decision) {
    throw new NodeFailure(
      `${node.file}  ${decision.refusal.split(/\. (?=Set|Change|No)/)[0]}. Write numbers as 1234.50 and dates as 2025-01-31.`,
    );
  }

  const typed = columns.map((column) => ({
    ...column,
    sql: typedSql(column, literal(decision.spelling[column.name])),
  }));
  const misfits = typed
    .filter(({ type }) => type !== 'VARCHAR')
    .map(
      ({ name, type, sql }) =>
        `when ${identifier(name)} is not null and ${sql} is null then ${literal(`${name} "`)} || ${identifier(name)} || ${literal(`" is not a valid ${type}`)}`,
    );
  const [bad] = await session.rows<{ row: number; cause: string }>(
    `from (select _source_row as row, case when false then '' ${misfits.join(' ')} end as cause from ${table}) where cause is not null order by 1 limit 1`,
  );
  if (bad) throw new NodeFailure(`${node.file}  row ${bad.row}: ${bad.cause}`);
  return `select ${typed.map(({ name, sql }) => `${sql} as ${identifier(name)}`).join(', ')} from ${table} order by _source_row`;
}

/** The type of each of these columns that holds nothing but dates, in an order that it or the others show. */
async function dateTypes(
  session: Session,
  table: string,
  names: readonly string[],
  warn?: (message: string) => void,
): Promise<Map<string, string>> {
  if (names.length === 0) return new Map();
  const looks = names.map((name) => {
    const text = identifier(name);
    const moment = `coalesce(parse.as_timestamp(${text}, 'dmy'), parse.as_timestamp(${text}, 'mdy'))`;
    return `select ${literal(name)} as name, if(bool_or(contains(${text}, ':') or ${moment} <> cast(${moment} as date)), 'timestamp', 'date') as type,
      list(distinct parse.date_evidence(${text})) as shows from ${table} having count(${moment}) = count(${text})`;
  });
  const found = await session.rows<{ name: string; type: string; shows: (string | null)[] }>(looks.join(' union all '));
  const ordersIn = (shows: readonly (string | null)[]): number =>
    ['dmy', 'mdy'].filter((order) => shows.includes(order)).length;
  const inSeed = ordersIn(found.flatMap(({ shows }) => shows));
  const clear = found.filter(({ name, shows }) => {
    const isClear = (ordersIn(shows) || (shows.includes('unclear') ? inSeed : 1)) === 1;
    if (!isClear)
      warn?.(`"${name}" stays text, since its dates could be day-first or month-first. Write them as 2025-01-31`);
    return isClear;
  });
  return new Map(clear.map(({ name, type }) => [name, type]));
}

/** Codes such as 0042, +46 and 1E5 stay text, and a fraction becomes a decimal, never a double. */
function inferredTypeSql(column: string): string {
  const all = (pattern: string): string => `bool_and(regexp_full_match(${column}, '${pattern}'))`;
  const whole = String.raw`-?(?:0|[1-9]\d*)`;
  const digits = String.raw`max(length(regexp_extract(${column}, '\d+')))`;
  const scale = String.raw`max(length(regexp_extract(${column}, '[.,](\d+)', 1)))`;
  const day = String.raw`(?:\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{4})`;
  const isFraction = `(${all(String.raw`${whole}(?:\.\d+)?`)} or ${all(String.raw`${whole}(?:,\d+)?`)} and not ${all(String.raw`${whole}(?:,\d{3})?`)})`;
  return `case
    when ${all('(?i)true|false')} then 'boolean'
    when ${all(whole)} then case when ${digits} <= 9 then 'integer' when ${digits} <= 18 then 'bigint' end
    when ${isFraction} and ${digits} + ${scale} <= 38
      then 'decimal(' || case when ${digits} + ${scale} <= 18 then 18 else 38 end || ', ' || ${scale} || ')'
    when ${all(day)} then 'date'
    when ${all(String.raw`${day}(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?(?:Z|[-+]\d\d:?\d\d)?)?`)} then 'timestamp'
    when ${all(OTHER_DATE)} then '${MAY_BE_DATES}'
  end`;
}

/** For the types that hold numbers exactly. */
export function scaleOf(type: string): number | undefined {
  const scale = /^U?(?:TINY|SMALL|BIG|HUGE)?INT(?:EGER)?$/.test(type)
    ? '0'
    : /^DECIMAL\(\d+, ?(\d+)\)$/.exec(type)?.[1];
  return scale === undefined ? undefined : Number(scale);
}

function typedSql({ name, type }: Column, spelling: string): string {
  const text = identifier(name);
  const scale = scaleOf(type);
  if (scale !== undefined) return `try_cast(parse.number(${text}, ${spelling}, ${scale}) as ${type})`;
  if (type === 'DOUBLE') return `try_cast(parse.any_number(${text}, ${spelling}) as double)`;
  if (type === 'DATE' || type === 'TIMESTAMP') return `parse.as_${type.toLowerCase()}(${text}, ${spelling})`;
  return type === 'BOOLEAN' ? `parse.as_boolean(${text})` : `try_cast(${text} as ${type})`;
}
