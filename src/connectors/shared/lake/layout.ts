import { literal } from '../../../core/sql.js';
import { GRANULARITIES, type Granularity } from '../../../project/outputs-schema.js';
import { alias } from '../../../push/mirror/parts.js';
import type { OutputJob } from '../../../push/output.js';

// A row's own values name its file, so replacing a file is a single step for any reader.
const FILE_NAME = 'data.parquet';
const SPAN_FILE_NAME = 'data-%Y%m%dT%H%M.parquet';
const FORMATS: Readonly<Record<Granularity, string>> = { year: '%Y', month: '%m', day: '%d', hour: '%H' };
const NO_VALUE = '__HIVE_DEFAULT_PARTITION__';
const PLAIN_TYPE = /^(\w*INT(EGER)?|DECIMAL\([\d,]+\)|DOUBLE|BOOLEAN|DATE|TIMESTAMP[\w ]*|UUID)$/;
const OWN_FILE = /^((year|month|day|hour)=[^/]+\/)*data(-\d+T\d{4})?\.parquet$/;

/** Whether an output could have written this. Anything else in its folder, such as another output, is left alone. */
export function isOwnFile(name: string): boolean {
  return OWN_FILE.test(name);
}

/** SQL for the file that a row belongs in. */
export function fileSql({ output, columns, partitionField }: OutputJob<unknown>): string {
  if (!output.partition || !partitionField) return literal(FILE_NAME);
  const levels = GRANULARITIES.slice(0, GRANULARITIES.indexOf(output.partition.granularity) + 1);
  const clash = columns.find(({ name }) => levels.some((level) => level === name.toLowerCase()));
  if (clash) {
    throw new Error(
      `readers would take the column "${clash.name}" of ${output.model} from the folder's name; rename it, or leave it out with columns`,
    );
  }
  const name = (value: (level: Granularity) => string, file: string): string =>
    literal([...levels.map((level) => `${level}=${value(level)}`), file].join('/'));
  const moment = `cast(${alias(partitionField, columns)} as timestamp)`;
  const { fileSpanMs } = output.partition;
  const format = (file: string): string => `strftime(${moment}, ${name((level) => FORMATS[level], file)})`;
  const dated = fileSpanMs
    ? `${format('')} || strftime(time_bucket(to_milliseconds(${fileSpanMs}), ${moment}), '${SPAN_FILE_NAME}')`
    : format(FILE_NAME);
  return `case when isfinite(${moment}) then ${dated} else ${name(() => NO_VALUE, FILE_NAME)} end`;
}

/** A digest of a row. The engine's own hash is faster, but gives 0.00 and -0.01 the same value. */
export function digestSql({ columns }: OutputJob<unknown>): string {
  // NULL adds nothing, and a value that could be empty or hold the separator says how long it is.
  const texts = columns.map(({ type }, index) => {
    const text = `cast(c${index} as varchar)`;
    return PLAIN_TYPE.test(type) ? text : `strlen(${text}), ':', ${text}`;
  });
  return `md5_number_lower(concat(${texts.join(", '|', ")}))`;
}

/** What tells a row from others when it changes. It only orders the writes, so a quick hash will do. NULL without a key. */
export function identitySql({ key, columns }: OutputJob<unknown>): string {
  return key.length > 0 ? `hash(${key.map((column) => alias(column, columns)).join(', ')})` : 'cast(null as ubigint)';
}
