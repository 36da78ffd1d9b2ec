import { didYouMean } from '../../../core/suggest.js';
import { deliveredNames } from '../../../project/contract-schema.js';
import type { Feed } from '../../../project/feeds.js';
import { checkLookBack, formatMark, type Mark } from '../watermark.js';
import type { Column, Snapshot } from './driver.js';
import type { DatabaseSettings } from './feed-settings.js';

/** The SQL that reads one feed, bound to the columns that the server reports. */
interface FeedQueries {
  readonly columns: readonly Column[];
  /** Every row, or those at or after `start`. */
  rows(start?: Mark): string;
  readonly watermark?: {
    readonly highest: string;
    /** A digest of the rows at or after `start`. */
    digest(start?: Mark): string;
  };
}

export async function queriesFor(feed: Feed, settings: DatabaseSettings, snapshot: Snapshot): Promise<FeedQueries> {
  const { table = '', order_by, incremental } = settings;
  const { quote, digest } = snapshot.dialect;
  const query = settings.query?.replace(/;[\s;]*(--.*\s*)?$/, '');
  // The line break ends a comment on the query's last line.
  const source = `${query ? `(\n${query}\n)` : tableParts(table).map(quote).join('.')} as source`;
  const columns = await snapshot.columns(`select * from ${source} limit 0`);
  const quoted = (setting: string, name: string): string => quote(columnNamed(columns, name, setting).name);
  const order = order_by.length > 0 ? ` order by ${order_by.map((name) => quoted('order_by', name)).join(', ')}` : '';
  // MySQL ignores the order of a subquery, so a query runs as written where it can.
  const everything = query && !order ? query : `select * from ${source}${order}`;
  if (!incremental) return { columns, rows: () => everything };

  const { name, kind } = columnNamed(columns, incremental.column, 'incremental.column');
  if (!kind) throw new Error(`incremental.column "${name}" must be a timestamp, a date or an exact number`);
  checkLookBack(kind, incremental.look_back);
  const mark = quote(name);
  const key = (incremental.document_key ?? documentKey(feed, columns)).map((part) => quoted('document_key', part));
  // A row with NULL in the column may have changed at any time, so it is always extracted.
  const since = (start: Mark): string => `(${mark} >= ${literal(start)} or ${mark} is null)`;

  function rows(start?: Mark): string {
    if (!start) return everything;
    if (key.length === 0) return `select * from ${source} where ${since(start)}${order}`;
    const parts = key.join(', ');
    const keyless = key.map((part) => `${part} is null`).join(' or ');
    return `select * from ${source} where (${parts}) in (select ${parts} from ${source} where ${since(start)})
      union all select * from ${source} where (${keyless}) and ${since(start)}${order}`;
  }

  return {
    columns,
    rows,
    watermark: {
      // One row dated in the future would otherwise hide every change until that day.
      highest: `select max(${mark}) from ${source}${kind === 'time' ? ` where ${mark} <= current_timestamp(6)` : ''}`,
      digest: (start) => `select ${digest(columns)} from ${source}${start ? ` where ${since(start)}` : ''}`,
    },
  };
}

/** Splits at the dots, except inside quotes or backticks. */
export function tableParts(table: string): string[] {
  return [...table.matchAll(/"((?:[^"]|"")+)"|`((?:[^`]|``)+)`|([^.]+)/g)].map(
    ([, quoted, ticked, bare = '']) => quoted?.replaceAll('""', '"') ?? ticked?.replaceAll('``', '`') ?? bare,
  );
}

function literal(mark: Mark): string {
  return mark.kind === 'time' ? `'${formatMark(mark, ' ')}'` : formatMark(mark);
}

export function findColumn(columns: readonly Column[], wanted: string): Column | undefined {
  return (
    columns.find(({ name }) => name === wanted) ??
    columns.find(({ name }) => name.trim().toLowerCase() === wanted.trim().toLowerCase())
  );
}

export function columnNamed(columns: readonly Column[], wanted: string, setting: string): Column {
  const column = findColumn(columns, wanted);
  if (column) return column;
  const names = columns.map(({ name }) => name);
  throw new Error(`${setting}: the source has no column "${wanted}"${didYouMean(wanted, names)}`);
}

/** A new version of a document replaces all its lines, so one changed line has to bring the others along. */
function documentKey({ columns: mapped, contract, transform }: Feed, columns: readonly Column[]): string[] {
  if (!mapped.some(({ listPath }) => listPath)) return [];
  return mapped
    .filter(
      ({ name, listPath, mapping }) => !listPath && contract.cdc.key.includes(name) && mapping.value === undefined,
    )
    .map(({ mapping }) => {
      const name = deliveredNames(mapping).find((one) => findColumn(columns, one));
      if (!transform && name) return name;
      throw new Error(
        'this contract has lines; set database.incremental.document_key to the columns that identify a document',
      );
    });
}
