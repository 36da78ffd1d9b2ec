import type { Feed } from '../../../project/feeds.js';
import { type Fields, itemsOf, orThrow } from '../answer.js';
import { distinct, type PiServer, type Point } from '../servers.js';
import { DAY_MS, instantAt } from '../time.js';
import { type Assignment, assign, GROUPINGS, type Grouping, type Limits, type Tag } from './assign.js';

export interface PlanRequest {
  readonly by: Grouping;
  /** The names or patterns to discover. A list gives each its group. */
  readonly wanted: readonly { readonly pattern: string; readonly group?: string }[];
  readonly plantRegex: RegExp;
  readonly limits: Limits;
}

interface PipelinePlan {
  readonly pipelines: readonly Assignment[];
  readonly warnings: readonly string[];
}

const NO_PLANT = 'other';

/** The feeds that read tags through a connection, in the order of their numbers. */
export function pipelineFeeds(feeds: readonly Feed[], connection: string): Feed[] {
  return feeds
    .filter(({ source }) => source.pi?.read === 'recorded' && source.connection.connection_ref === connection)
    .sort((a, b) => numberOf(a) - numberOf(b));
}

export function pipelineName({ contract, name }: Feed): string {
  return contract.feed ?? name;
}

export function tagsOf({ source: { pi } }: Feed): readonly string[] {
  return pi?.read === 'recorded' ? pi.tags : [];
}

/** How the generator grouped a feed. One that was written by hand has no grouping, and is given no tags. */
export function groupingOf({ source }: Feed): { readonly by?: Grouping; readonly group?: string } {
  const { grouped_by, group }: Fields = { ...(source.meta as Fields) };
  return { by: GROUPINGS.find((by) => by === grouped_by), group: group === undefined ? undefined : String(group) };
}

export async function planPipelines(
  server: PiServer,
  feeds: readonly Feed[],
  connection: string,
  request: PlanRequest,
): Promise<PipelinePlan> {
  const warnings: string[] = [];
  const own = pipelineFeeds(feeds, connection);
  const patterns = [...new Set([...request.wanted.map(({ pattern }) => pattern), ...own.flatMap(tagsOf)])];
  const found = await server.points(patterns);
  const matches = new Map(patterns.map((pattern, index) => [pattern, found[index] ?? []]));
  const volumes = request.by === 'volume' ? await countValues(server, distinct(found.flat())) : undefined;
  function pointsOf(pattern: string, warning: string): Point[] {
    const points = matches.get(pattern) ?? [];
    if (points.length === 0) warnings.push(warning);
    return points;
  }
  const tagOf = ({ Name, WebId }: Point): Tag => ({ name: Name, volume: volumes?.get(WebId) ?? 0 });

  const existing = own.map((feed) => {
    const { by, group } = groupingOf(feed);
    const gone = (tag: string): string => `${feed.inSource('pi', 'tags').file} has ${tag}, which the server lacks`;
    const kept = distinct(tagsOf(feed).flatMap((pattern) => pointsOf(pattern, gone(pattern)))).map(tagOf);
    return { name: pipelineName(feed), group, takesMore: feed.enabled && by === request.by, kept };
  });
  const tags = request.wanted.flatMap(({ pattern, group }, index) =>
    pointsOf(pattern, `no tag matches ${pattern}`).map((point) => ({
      ...tagOf(point),
      rank: request.by === 'list' ? index : 0,
      group: request.by === 'plant' ? request.plantRegex.exec(point.Name)?.[1] || NO_PLANT : group,
    })),
  );
  const firstNumber = feeds.reduce((highest, feed) => Math.max(highest, numberOf(feed)), 0) + 1;
  return { pipelines: assign(existing, tags, request.limits, firstNumber), warnings };
}

function numberOf({ contract }: Feed): number {
  return Number(/^pipeline(\d+)$/i.exec(contract.feed ?? '')?.[1] ?? 0);
}

/** Each tag's values in the last day, counted by the server. */
async function countValues({ client, now }: PiServer, points: readonly Point[]): Promise<Map<string, number>> {
  const range = { startTime: instantAt(now - DAY_MS), endTime: instantAt(now) };
  const query = { ...range, summaryType: 'Count', calculationBasis: 'EventWeighted' };
  const answers = await client.getAll(points.map(({ WebId }) => ({ path: `streams/${WebId}/summary`, query })));
  return new Map(
    points.map(({ WebId }, index) => {
      const count = itemsOf<{ Value?: { Value?: unknown } }>(orThrow(answers[index]))[0]?.Value?.Value;
      // A tag without values has a state, such as No Data, where its count would be.
      return [WebId, typeof count === 'number' ? count : 0];
    }),
  );
}
