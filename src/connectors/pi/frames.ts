import { stringify } from 'lossless-json';
import { itemsOf, MissingError, orThrow } from './answer.js';
import { type Listed, STABLE_IDS } from './client.js';
import { csvLine } from './delivery.js';
import { type AfObject, elementsOf } from './elements.js';
import { distinct, type PiServer } from './servers.js';
import { earlier, type Instant, instantAt, isEndOfTime } from './time.js';
import type { TimedValue } from './values.js';

interface EventFrame extends AfObject {
  readonly StartTime: string;
  readonly EndTime: string;
  readonly Severity?: string;
  readonly IsAcknowledged?: boolean;
  readonly RefElementWebIds?: readonly string[];
  readonly Links?: { readonly PrimaryReferencedElement?: string };
}

/** The key of a frame's row. */
export interface FrameKey {
  readonly id: string;
  readonly start: string;
}

export interface FrameRow extends FrameKey {
  readonly webId: string;
  readonly end: string;
  readonly line: string;
}

export const FRAME_COLUMNS: readonly string[] = [
  'event_frame_id',
  'start_time',
  'is_deleted',
  'end_time',
  'event_name',
  'template_name',
  'description',
  'severity',
  'is_acknowledged',
  'categories',
  'primary_element_id',
  'referenced_elements',
  'event_attributes',
  'database_webid',
  'database_name',
];

export function deletionLine({ id, start }: FrameKey): string {
  return csvLine([id, start, true, ...FRAME_COLUMNS.slice(3).map(() => null)]);
}

/**
 * The frames that were active since `from`, children included, and those of `watched` that still exist. A frame that
 * was closed with an end before `from` is in no search, so it is asked for by its id.
 */
export async function readFrames(
  server: PiServer,
  database: Listed,
  from: Instant,
  watched: readonly string[],
): Promise<FrameRow[]> {
  const { client } = server;
  const endTime = instantAt(server.now);
  const range = { startTime: earlier(from, endTime), endTime, searchMode: 'Overlapped' };
  const query = { ...range, searchFullHierarchy: true, sortField: 'StartTime' };
  const path = `assetdatabases/${database.WebId}/eventframes`;
  const found = (await client.listAll<EventFrame>([{ path, query }])).flat();

  const seen = new Set(found.map(({ WebId }) => WebId));
  const others = await client.getAll(
    watched.filter((webId) => !seen.has(webId)).map((webId) => ({ path: `eventframes/${webId}`, query: STABLE_IDS })),
  );
  const existing = others.filter((answer) => !(answer instanceof MissingError)).map((answer) => orThrow(answer));
  const frames = distinct([...found, ...(existing as unknown as EventFrame[])]);
  if (frames.length === 0) return [];

  const elementIds = new Map((await elementsOf(server, database)).map(({ WebId, Id }) => [WebId, Id]));
  const values = await client.getAll(frames.map(({ WebId }) => ({ path: `streamsets/${WebId}/value` })));
  return frames.map((frame, index) => {
    const attributes = itemsOf<{ Name: string; Value?: TimedValue }>(orThrow(values[index]));
    const references = frame.RefElementWebIds ?? [];
    const linked = frame.Links?.PrimaryReferencedElement?.split('?')[0]?.split('/').at(-1);
    const line = csvLine([
      frame.Id,
      frame.StartTime,
      false,
      isEndOfTime(frame.EndTime) ? null : frame.EndTime,
      frame.Name,
      frame.TemplateName,
      frame.Description,
      frame.Severity,
      frame.IsAcknowledged,
      JSON.stringify(frame.CategoryNames ?? []),
      elementIds.get(linked ?? '') ?? (references.length === 1 ? elementIds.get(references[0] ?? '') : null),
      JSON.stringify(references.map((webId) => elementIds.get(webId) ?? webId)),
      stringify(Object.fromEntries(attributes.map(({ Name, Value }) => [Name, Value?.Value ?? null]))),
      database.WebId,
      database.Name,
    ]);
    return { webId: frame.WebId, id: frame.Id, start: frame.StartTime, end: frame.EndTime, line };
  });
}
