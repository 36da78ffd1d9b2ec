import { literal } from '../core/sql.js';

const DATE = /^\d{4}-\d\d-\d\d$/;
const TIMESTAMP = /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?(Z|[+-]\d\d(:?\d\d)?)?)?$/;

/**
 * SQL for text that someone typed, as a value of a column's type. It is NULL where the text is no such value: a bare
 * cast would round 1.5 to 2 and drop an offset, and so find rows that were not asked for.
 */
export function typedLiteral(text: string, type: string): string {
  const kind = type.toUpperCase();
  const cast = (isExact: boolean, sql = literal(text)): string => `try_cast(${isExact ? sql : 'null'} as ${type})`;
  const scale = /^U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?$/.test(kind) ? '0' : /^DECIMAL\(\d+, ?(\d+)\)$/.exec(kind)?.[1];
  if (scale !== undefined) return cast(new RegExp(`^[-+]?\\d+(\\.\\d{0,${scale}}0*)?$`).test(text));
  if (kind === 'DATE') return cast(DATE.test(text));
  if (/^TIMESTAMP[^[]*$/.test(kind)) return cast(TIMESTAMP.test(text), `try_cast(${literal(text)} as timestamptz)`);
  return kind === 'VARCHAR' ? literal(text) : cast(true);
}
