import { digest } from '../../core/checksum.js';
import { type Extraction, type Progress, startOf } from './delivery.js';
import type { PiReading } from './feed-settings.js';
import { deletionLine, FRAME_COLUMNS, type FrameKey, type FrameRow, readFrames } from './frames.js';
import type { PiServer } from './servers.js';
import { before, instantAt, parseInstant } from './time.js';

/** By WebId, the frames that are open or ended within the look-back, each with a digest of its row. */
type Watched = Readonly<Record<string, FrameKey & { readonly digest: string }>>;

/** By the WebId of a database. */
type State = Record<string, Progress & { readonly watched: Watched }>;

/** The frames that are new or have changed. */
export function frameChanges(server: PiServer, settings: PiReading<'event_frames'>): Extraction<State> {
  const high = instantAt(server.now);
  const nextStart = before(high, settings.look_back);
  return {
    read: settings.read,
    columns: FRAME_COLUMNS,
    async run(last, write): Promise<State> {
      const state = { ...last };
      for (const database of await server.databases(settings.databases)) {
        const known = last?.[database.WebId];
        // A time that has not come yet was set by a wrong clock.
        const progress = known && known.high <= high ? known : undefined;
        const asked = [database, startOf(progress, settings, server.now), Object.keys(known?.watched ?? {})] as const;
        const rows = await server.once(digest(JSON.stringify(asked)), () => readFrames(server, ...asked));
        await write(changes(rows, known?.watched ?? {}));
        const watched = rows
          .filter(({ end }) => parseInstant(end) >= nextStart)
          .map(({ webId, id, start, line }) => [webId, { id, start, digest: digest(line) }]);
        state[database.WebId] = { high, days: settings.start_offset_days, watched: Object.fromEntries(watched) };
      }
      return state;
    },
  };
}

/** The start is part of the key, so a frame whose start was moved loses its old row, as does one that was deleted. */
function changes(rows: readonly FrameRow[], watched: Watched): string[] {
  const starts = new Map(rows.map(({ webId, start }) => [webId, start]));
  const gone = Object.entries(watched).filter(([webId, { start }]) => starts.get(webId) !== start);
  const changed = rows.filter(({ webId, line }) => watched[webId]?.digest !== digest(line));
  return [...gone.map(([, key]) => deletionLine(key)), ...changed.map(({ line }) => line)];
}
