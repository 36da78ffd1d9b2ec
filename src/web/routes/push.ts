import { z } from 'zod';
import { amountSql } from '../../ops/trace/evidence.js';
import { isoSql } from '../../store/state/ops-sql.js';
import { equalTo, filter, listRoutes } from '../list-routes.js';
import { jsonRoute, type Route } from '../route.js';

const text = z.string().nullable();
const ofDocument = { account: z.string(), document: z.string(), status: z.string() };

const recordSchema = z.object({
  ...ofDocument,
  entity_code: z.string(),
  source_id: z.string(),
  ...{ record_type: text, external_id: text, internal_id: text, action: text },
  ...{ code: text, message: text, amount: text, currency: text, updated_at: text },
});

const summarySchema = z.object({
  totals: z.array(z.object({ ...ofDocument, currency: text, records: z.int(), amount: text })),
  reasons: z.array(z.object({ ...ofDocument, code: text, records: z.int(), example: text })),
});

export type PushedRecord = z.output<typeof recordSchema>;
export type PushSummary = z.output<typeof summarySchema>;

const IDENTITY = ['account', 'document', 'entity_code', 'source_id'];
const SHOWN = `${IDENTITY}, record_type, external_id, internal_id, action, status, code, message, amount, currency`;

/** Where each record stands now: open, or else as the log last had it. */
export const PUSH_STATES = `(
  select ${SHOWN}, updated_at from ops.push_open
  union all
  select ${SHOWN}, logged_at
  from ops.push_log anti join ops.push_open using (${IDENTITY})
  qualify 1 = row_number() over (partition by ${IDENTITY} order by run_id desc, logged_at desc)
) as states`;

export const pushRoutes: readonly Route[] = [
  ...listRoutes({
    path: '/api/push/records',
    summary: 'Where each record stands in NetSuite',
    params: z.object({
      account: filter,
      document: filter,
      status: filter.describe('A status of ops.push_log, or "open" for all that are not settled'),
      code: filter,
    }),
    row: recordSchema,
    listing: ({ params: { account, document, status, code } }) => ({
      sql: `
        select ${IDENTITY}, record_type, external_id, internal_id, action, status, code, message,
          ${amountSql('amount')} as amount, currency, ${isoSql('updated_at')} as updated_at
        from ${status === 'open' ? 'ops.push_open' : PUSH_STATES}
        where ${equalTo({ account, document, code, status: status === 'open' ? undefined : status })}`,
      key: IDENTITY.map((name) => ({ name })),
    }),
  }),
  jsonRoute({
    path: '/api/push',
    summary: 'Pushed records by status, and the reasons of those that are not settled',
    isInternal: true,
    params: z.object({}),
    response: summarySchema,
    answer: ({ read }) =>
      read(async (session) => ({
        totals: await session.rows<PushSummary['totals'][number]>(`
          select
            account, document, status, if(states.amount is null, null, states.currency) as currency,
            count(*) as records, ${amountSql('sum(states.amount)')} as amount
          from ${PUSH_STATES} group by 1, 2, 3, 4 order by 1, 2, 3, 4`),
        reasons: await session.rows<PushSummary['reasons'][number]>(`
          select account, document, status, code, count(*) as records, arg_min(message, external_id) as example
          from ops.push_open group by all order by records desc, document, status, code limit 100`),
      })),
  }),
];
