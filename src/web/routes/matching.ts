import { z } from 'zod';
import type { CompiledProject } from '../../compile/compiled.js';
import type { SilverNode } from '../../compile/nodes.js';
import { relation } from '../../core/sql.js';
import { didYouMean } from '../../core/suggest.js';
import { reviewName } from '../../feeds/compile/matching-review.js';
import { hasDownloadDate } from '../../feeds/compile/standard.js';
import { documentsOf, publishedTables } from '../../ops/trace/trace.js';
import type { Matching } from '../../project/matching-schema.js';
import { listRoutes } from '../list-routes.js';
import { cellSchema } from '../paging.js';
import { HttpError, jsonRoute, type Route } from '../route.js';

const DAYS = 90;

const matchedSchema = z.object({
  document: z.string(),
  tiers: z.array(z.string()).describe('In the order that they are tried'),
  days: z.array(z.object({ day: z.string(), tier: z.string().nullable(), row_count: z.int() })),
});

export type Matched = z.output<typeof matchedSchema>;

function matchedDocuments(compiled: CompiledProject): { node: SilverNode; matching: Matching }[] {
  return documentsOf(compiled).flatMap((node) => {
    const matching = node.feeds.find(({ contract }) => contract.matching)?.contract.matching;
    return matching ? { node, matching } : [];
  });
}

export const matchingRoutes: readonly Route[] = [
  jsonRoute({
    path: '/api/matching',
    summary: `Matched rows by tier, on the last ${DAYS} days that have any`,
    isInternal: true,
    params: z.object({}),
    response: z.array(matchedSchema),
    answer: ({ compiled, read }) =>
      read(async (session) => {
        const tables = await publishedTables(session);
        const found: Matched[] = [];
        for (const { node, matching } of matchedDocuments(compiled).filter(({ node }) => tables.has(node.name))) {
          const day = node.feeds.some(hasDownloadDate)
            ? 'coalesce(download_date, _processing_date)'
            : '_processing_date';
          const days = await session.rows<Matched['days'][number]>(`
            from (
              select ${day} as day, if(data_quality_flags is null, match_type, null) as tier, count(*) as row_count
              from ${relation(node.name)} group by 1, 2
            )
            qualify dense_rank() over (order by day desc) <= ${DAYS}
            order by day, tier`);
          found.push({ document: node.name, tiers: matching.tiers, days });
        }
        return found;
      }),
  }),
  ...listRoutes({
    path: '/api/matching/{document}/review',
    summary: 'The names that have no match, with their closest candidates',
    isInternal: true,
    params: z.object({ document: z.string() }),
    row: z.record(z.string(), cellSchema),
    async listing({ compiled, params: { document } }, session) {
      const known = matchedDocuments(compiled).map(({ node }) => node.name);
      if (!known.includes(document))
        throw new HttpError(404, `${document} is not matched${didYouMean(document, known)}`);
      const sql = `from ${relation(reviewName(document))}`;
      const names = (await session.describe(sql)).map(({ name }) => ({ name }));
      const grouped = names.slice(
        0,
        names.findIndex(({ name }) => name === 'row_count'),
      );
      return { sql, key: [{ name: 'row_count', isDescending: true }, ...grouped] };
    },
  }),
];
