import { messageOf, plural } from '../../core/diagnostics.js';
import { limiter } from '../../core/limit.js';
import type { Finding, Inbox, Source } from '../../feeds/ingest/source.js';
import { settingsOf } from '../shared/extraction.js';
import { orThrow } from './answer.js';
import { connect, type PiSession } from './connect.js';
import { deliver } from './delivery.js';
import { hierarchy } from './elements.js';
import type { PiSettings } from './feed-settings.js';
import { frameChanges } from './frame-changes.js';
import { findTags, recordedValues } from './recorded.js';
import type { PiServer } from './servers.js';
import type { PiConnection } from './settings.js';

export function piSource(connection: PiConnection, projectDir: string): Source {
  const limited = limiter(connection.max_connections);
  let session: Promise<PiSession> | undefined;
  // All inboxes of a run share one signal.
  async function open(signal?: AbortSignal): Promise<PiServer> {
    session ??= connect(connection, projectDir, signal);
    return (await session).server;
  }
  return {
    collect: (inbox) => limited(async () => collect(await open(inbox.signal), inbox)),
    async check(feed): Promise<Finding> {
      const server = await open();
      if (feed) return checkFeed(server, settingsOf(feed, 'pi'));
      const { Name } = await server.server('data_server');
      return { message: connection.simulate ? `simulated, as ${Name}` : `signed in, and found ${Name}` };
    },
    close: async (): Promise<void> => (await session?.catch(() => undefined))?.close(),
  };
}

function collect(server: PiServer, inbox: Inbox): Promise<void> {
  const settings = settingsOf(inbox.feed, 'pi');
  switch (settings.read) {
    case 'recorded':
      return deliver(inbox, recordedValues(server, settings, inbox));
    case 'elements':
      return deliver(inbox, hierarchy(server, settings));
    case 'event_frames':
      return deliver(inbox, frameChanges(server, settings));
  }
}

async function checkFeed(server: PiServer, settings: PiSettings): Promise<Finding> {
  const tryOne = async (paths: readonly string[]): Promise<void> => {
    for (const answer of await server.client.getAll(paths.map((path) => ({ path, query: { maxCount: 1 } }))))
      orThrow(answer);
  };
  if (settings.read !== 'recorded') {
    const databases = await server.databases(settings.databases);
    await tryOne(databases.map(({ WebId }) => `assetdatabases/${WebId}/${settings.read.replace('_', '')}`));
    const names = databases.map(({ Name }) => Name).join(', ');
    return { message: `reads ${names || 'no AF database'}`, isWarning: databases.length === 0 };
  }
  const [failures, warnings]: [string[], string[]] = [[], []];
  const points = await findTags(server, settings.tags, {
    fail: (name, error) => failures.push(`${name}: ${messageOf(error)}`),
    warn: (message) => warnings.push(message),
  });
  if (failures.length > 0) throw new Error(failures.join('\n'));
  await tryOne(points.slice(0, 1).map(({ WebId }) => `streams/${WebId}/recorded`));
  return { message: [`found ${plural(points.length, 'tag')}`, ...warnings].join('\n'), isWarning: warnings.length > 0 };
}
