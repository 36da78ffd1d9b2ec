import { z } from 'zod';
import type { Session } from '../core/session.js';
import { identifier, literal, type Scalar, subquery } from '../core/sql.js';
import { csvLine } from '../store/rows.js';
import { type Listing, orderOf, pageOf, pageSchema, pagingParams } from './paging.js';
import type { Call, Route } from './route.js';

interface List<Params extends z.ZodObject> {
  readonly path: string;
  readonly summary: string;
  readonly params: Params;
  readonly row: z.ZodType;
  readonly isInternal?: boolean;
  listing(call: Call<z.output<Params>>, session: Session): Listing | Promise<Listing>;
}

/** A list as pages of JSON, and whole under the same path with `.csv`. */
export function listRoutes<Params extends z.ZodObject>({ row, listing, ...list }: List<Params>): Route[] {
  const listingOf = listing as List<z.ZodObject>['listing'];
  return [
    {
      ...list,
      params: list.params.extend(pagingParams),
      response: pageSchema(row),
      answer(call) {
        const { limit, after } = call.params as z.output<z.ZodObject<typeof pagingParams>>;
        return call.read(async (session) => pageOf(session, await listingOf(call, session), limit, after));
      },
    },
    {
      ...list,
      path: `${list.path}.csv`,
      summary: `${list.summary}, as one CSV file`,
      contentType: 'text/csv; charset=utf-8',
      fileName: `${list.path.split('/').at(-1)}.csv`,
      send: (call, write) =>
        call.read(async (session) => {
          const rows = await listingOf(call, session);
          let isFirst = true;
          for await (const batch of session.stream(`from ${subquery(rows.sql)} order by ${orderOf(rows)}`)) {
            // Without the byte-order mark, Excel reads UTF-8 as the local code page.
            const header = isFirst ? `\ufeff${csvLine(batch.columns.map(({ name }) => name))}` : '';
            isFirst = false;
            await write(header + batch.rows.map((values) => csvLine(values, batch.columns)).join(''));
          }
        }),
    },
  ];
}

export const filter = z.string().optional();

/** The condition that each column has its value, for those that are given. */
export function equalTo(values: Readonly<Record<string, Scalar>>): string {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return given.map(([column, value]) => `${identifier(column)} = ${literal(value)}`).join(' and ') || 'true';
}
