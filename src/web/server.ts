import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { ConfigError, messageOf } from '../core/diagnostics.js';
import type { LoadOptions } from '../project/load.js';
import { type Access, accessCheck } from './access.js';
import { responder } from './respond.js';
import { Site } from './site.js';

interface ServeOptions extends LoadOptions, Access {
  readonly port: number;
}

interface Served {
  readonly url: string;
  readonly site: Site;
  close(): Promise<void>;
}

/** Serves the published warehouse. It takes no lock and writes nothing to the project or its data. */
export async function serve(options: ServeOptions): Promise<Served> {
  const { host, port } = options;
  const checkAccess = accessCheck(options);
  const site = new Site(options);
  const respond = responder(site, checkAccess);
  const answering = new Set<Promise<void>>();
  const server = http.createServer({ requestTimeout: 30_000, headersTimeout: 30_000 }, (request, response) => {
    const done: Promise<void> = respond(request, response).finally(() => answering.delete(done));
    answering.add(done);
  });
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    await site.close();
    const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    throw new ConfigError(
      isTaken
        ? `port ${port} is in use; choose another with --port, or a free one with --port 0`
        : `cannot listen on ${host}: ${messageOf(error)}`,
    );
  }
  const bound = server.address() as AddressInfo;
  const address = ['0.0.0.0', '::'].includes(bound.address) ? '127.0.0.1' : bound.address;
  return {
    url: `http://${address.includes(':') ? `[${address}]` : address}:${bound.port}`,
    site,
    async close() {
      server.close();
      server.closeAllConnections();
      await Promise.all(answering);
      await site.close();
    },
  };
}
