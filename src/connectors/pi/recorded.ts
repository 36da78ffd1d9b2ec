import type { Inbox } from '../../feeds/ingest/source.js';
import { itemsOf, orThrow } from './answer.js';
import type { Extraction } from './delivery.js';
import type { PiReading } from './feed-settings.js';
import { distinct, type PiServer, type Point } from './servers.js';
import { type TagProgress, TagReader } from './tag-reader.js';
import { type TimedValue, VALUE_COLUMNS } from './values.js';

type Reporter = Pick<Inbox, 'fail' | 'warn'>;

export async function findTags(server: PiServer, patterns: readonly string[], reporter: Reporter): Promise<Point[]> {
  const found = await server.points(patterns);
  for (const pattern of patterns.filter((_pattern, index) => found[index]?.length === 0)) {
    if (/[*?]/.test(pattern)) reporter.warn(`no tag matches ${pattern}`);
    else reporter.fail(pattern, new Error('the server has no such tag for these credentials; correct pi.tags'));
  }
  return distinct(found.flat());
}

/** Each tag has its own cursor, so one that fails holds up no other, and one that is added starts at the offset. */
export function recordedValues(
  server: PiServer,
  settings: PiReading<'recorded'>,
  reporter: Reporter,
): Extraction<Record<string, TagProgress>> {
  const { client, now } = server;
  const { batch_size, page_size } = client.connection;
  return {
    read: settings.read,
    columns: VALUE_COLUMNS,
    async run(last, write): Promise<Record<string, TagProgress>> {
      const progress = { ...last };
      const waiting = (await findTags(server, settings.tags, reporter))
        .map((point) => new TagReader(point, last?.[point.WebId], { ...settings, page_size, now }))
        .filter(({ isDone }) => !isDone);
      while (waiting.length > 0) {
        const readers = waiting.splice(0, batch_size);
        const answers = await client.getAll(readers.map(({ request }) => request));
        for (const [index, reader] of readers.entries()) {
          let lines: string[] | undefined;
          try {
            lines = reader.take(itemsOf<TimedValue>(orThrow(answers[index])));
          } catch (error) {
            reporter.fail(reader.point.Name, error);
          }
          await write(lines ?? []);
          if (lines && !reader.isDone) waiting.unshift(reader);
          else progress[reader.point.WebId] = reader.progress;
        }
      }
      return progress;
    },
  };
}
