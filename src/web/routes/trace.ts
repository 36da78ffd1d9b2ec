import { z } from 'zod';
import { traceSchema } from '../../ops/trace/schema.js';
import { trace } from '../../ops/trace/trace.js';
import { filter } from '../list-routes.js';
import { jsonRoute } from '../route.js';

export const traceRoute = jsonRoute({
  path: '/api/trace',
  summary: "One record's deliveries and versions, why the current one won, and its push",
  params: z.object({
    id: z
      .array(z.string(), 'give an id to trace')
      .describe('A key or NetSuite external id. Repeat it for a composite key'),
    document: filter,
    entity: filter,
    column: filter.describe('The column to look in, for a document without a key'),
  }),
  response: traceSchema,
  answer: ({ params, compiled, read }) => read((session) => trace(session, compiled, params)),
});
