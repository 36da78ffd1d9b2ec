import { z } from 'zod';
import type { Column, Session } from '../core/session.js';
import { identifier, literal, subquery } from '../core/sql.js';
import { jsonValue } from '../store/rows.js';
import { HttpError } from './route.js';

const MOST_ROWS = 1000;

export const pagingParams = {
  limit: z.coerce.number().int().min(1).max(MOST_ROWS).default(100).describe('Rows on a page'),
  after: z.string().optional().describe('The "next" of the page before'),
};

export const cellSchema = z.union([z.string(), z.number(), z.boolean(), z.null()]);
export type Cell = z.output<typeof cellSchema>;

export interface Page<Row = Record<string, Cell>> {
  readonly columns: readonly Column[];
  readonly rows: readonly Row[];
  readonly total: number;
  readonly next: string | null;
}

export function pageSchema(row: z.ZodType): z.ZodType {
  return z.object({
    columns: z.array(z.object({ name: z.string(), type: z.string() })),
    rows: z.array(row),
    total: z.int().describe('Rows on all pages'),
    next: z.string().nullable().describe('Pass it as "after" for the next page. Null on the last'),
  });
}

/** A query, and the unique key that orders its rows. */
export interface Listing {
  readonly sql: string;
  readonly key: readonly { readonly name: string; readonly isDescending?: boolean }[];
}

export function orderOf({ key }: Listing): string {
  return key.map(({ name, isDescending }) => `${identifier(name)}${isDescending ? ' desc' : ''} nulls last`).join(', ');
}

/** A page starts after a key and not at a count, so a publication between two pages repeats and skips no row. */
export async function pageOf(session: Session, listing: Listing, limit: number, after?: string): Promise<Page> {
  const from = subquery(listing.sql);
  const where = after === undefined ? 'true' : await afterSql(session, listing, after);
  const { columns, rows } = await session.text(
    `from ${from} where ${where} order by ${orderOf(listing)} limit ${limit + 1}`,
  );
  const positions = listing.key.map(({ name }) => positionOf(name, columns));
  const keys = rows.map((row) => JSON.stringify(positions.map((at) => row[at])));
  const repeated = keys.find((key, index) => key === keys[index - 1]);
  if (repeated) {
    const names = listing.key.map(({ name }) => name).join(', ');
    throw new HttpError(
      500,
      `two rows have the key ${repeated}, so pages would lose rows; unique_key needs more than ${names}`,
    );
  }
  const isWhole = after === undefined && rows.length <= limit;
  return {
    columns,
    rows: rows
      .slice(0, limit)
      .map((row) => Object.fromEntries(columns.map((column, at) => [column.name, cellOf(row[at] ?? null, column)]))),
    total: isWhole ? rows.length : await session.count(`select count(*) from ${from}`),
    next: rows.length > limit ? Buffer.from(keys[limit - 1] ?? '').toString('base64url') : null,
  };
}

function positionOf(name: string, columns: readonly Column[]): number {
  return columns.findIndex((column) => column.name.toLowerCase() === name.toLowerCase());
}

/** Decimals stay text. Times are ISO 8601, with an offset only where the column has one. */
function cellOf(text: string | null, column: Column): Cell {
  if (text === null || !/^TIMESTAMP[^[]*$/.test(column.type)) return JSON.parse(jsonValue(text, column));
  return text.replace(' ', 'T').replace(/(T.*[+-]\d\d)$/, '$1:00');
}

async function afterSql(session: Session, { sql, key }: Listing, cursor: string): Promise<string> {
  const refusal = new HttpError(400, '"after" must be the "next" of an earlier page');
  let values: (string | null)[];
  try {
    const decoded = JSON.parse(Buffer.from(cursor, 'base64url').toString());
    values = z.array(z.string().nullable()).length(key.length).parse(decoded);
  } catch {
    throw refusal;
  }
  const columns = await session.describe(sql);
  const parts = key.map(({ name, isDescending }, index) => ({
    column: identifier(name),
    beyond: isDescending ? '<' : '>',
    isNull: values[index] === null,
    value: `try_cast(${literal(values[index])} as ${columns[positionOf(name, columns)]?.type})`,
  }));
  const isTyped = parts.map(({ value, isNull }) => (isNull ? 'true' : `${value} is not null`)).join(' and ');
  if (!(await session.count(`select ${isTyped}`))) throw refusal;
  return parts.reduceRight(
    (rest, { column, beyond, isNull, value }) =>
      isNull
        ? `(${column} is null and ${rest})`
        : `(${column} ${beyond} ${value} or ${column} is null or (${column} = ${value} and ${rest}))`,
    'false',
  );
}
