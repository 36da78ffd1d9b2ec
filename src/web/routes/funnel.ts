import { z } from 'zod';
import { sum } from '../../core/collections.js';
import { literal, relation } from '../../core/sql.js';
import { documentsOf, publishedTables } from '../../ops/trace/trace.js';
import { jsonRoute } from '../route.js';
import { PUSH_STATES } from './push.js';

const stageSchema = z.object({
  document: z.string(),
  delivered: z.int().describe('Rows read: loaded, quarantined, or in a file that has not loaded'),
  quarantined: z.int(),
  loaded: z.int(),
  published: z.int().nullable().describe('Records in silver, where versions and lines count once'),
  pushed: z.int().nullable().describe('Records that NetSuite has confirmed. Null for a document that is not pushed'),
});

export type Stages = z.output<typeof stageSchema>;
type Rows = Pick<Stages, 'delivered' | 'quarantined' | 'loaded'>;

export const funnelRoute = jsonRoute({
  path: '/api/funnel',
  summary: 'For each document, how much was delivered, loaded, published and pushed',
  isInternal: true,
  params: z.object({}),
  response: z.array(stageSchema),
  answer: ({ compiled, read }) =>
    read(async (session) => {
      const tables = await publishedTables(session);
      const documents = documentsOf(compiled);
      const pushed = new Set(compiled.pushes.flatMap((push) => push.documents.map(({ document }) => document)));
      const feeds = await session.rows<Rows & { feed: string }>(`
        select feed, sum(rows_read) as delivered, sum(rows_quarantined) as quarantined, sum(rows_loaded) as loaded
        from ops.files where status <> 'retracted' group by feed`);
      const counts = [
        ...documents.flatMap(({ name }) =>
          tables.has(name) ? `select 'published', ${literal(name)}, count(*) from ${relation(name)}` : [],
        ),
        // An account that is no longer used, such as a sandbox, must not count a second time.
        `select 'pushed', document, arg_max(saved, latest)
         from (
           select document, account, count(*) filter (status = 'saved') as saved, max(updated_at) as latest
           from ${PUSH_STATES} group by all
         )
         group by document`,
      ];
      const counted = await session.rows<{ stage: string; document: string; records: number }>(
        `from (${counts.join(' union all ')}) as counted (stage, document, records)`,
      );
      return documents.map(({ name, feeds: own }) => {
        const rows = feeds.filter(({ feed }) => own.some((other) => other.name === feed));
        const total = (stage: keyof Rows): number => sum(rows.map((row) => row[stage] ?? 0));
        const records = (stage: string): number | undefined =>
          counted.find((row) => row.stage === stage && row.document === name)?.records;
        return {
          document: name,
          delivered: total('delivered'),
          quarantined: total('quarantined'),
          loaded: total('loaded'),
          published: records('published') ?? null,
          pushed: pushed.has(name) ? (records('pushed') ?? 0) : null,
        };
      });
    }),
});
