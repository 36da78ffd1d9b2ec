import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { stringify } from 'lossless-json';
import { messageOf } from '../../../core/diagnostics.js';
import { type Fields, isFields, parseAnswer, type Reply } from '../answer.js';
import { found, Parameters, Rejection } from './request.js';
import { ROUTES } from './routes.js';
import type { SimulatedSystem } from './system.js';

interface ServerOptions {
  /** The Authorization header to insist on. */
  readonly authorization?: string;
  /** MaxReturnedItemsPerCall. */
  readonly mostItems?: number;
  /** Sees every reply, those inside a batch too, and may give another in its place. */
  readonly intercept?: (url: URL, reply: Reply) => Reply | undefined;
}

interface PiSimulator {
  readonly url: string;
  close(): void;
}

const ROOT = '/piwebapi/';
const LARGEST_REQUEST = 4 * 2 ** 20;

/** Serves the read-only part of PI Web API on a free loopback port. */
export async function servePi(system: SimulatedSystem, options: ServerOptions = {}): Promise<PiSimulator> {
  function reply(url: URL, status: number, work: () => object): Reply {
    let usual: Reply;
    try {
      usual = { Status: status, Headers: {}, Content: work() };
    } catch (error) {
      usual = { Status: error instanceof Rejection ? error.status : 500, Content: { Errors: [messageOf(error)] } };
    }
    return options.intercept?.(url, usual) ?? usual;
  }

  function read(url: URL): object {
    const [collection, webId = '', ...rest] = url.pathname.slice(ROOT.length).split('/');
    const name = [collection, ...(webId ? ['*'] : []), ...rest].join('/');
    const route = found(url.pathname.startsWith(ROOT) && Object.hasOwn(ROUTES, name) ? ROUTES[name] : undefined);
    const given = new Parameters(url.searchParams, options.mostItems);
    const content = route(system, given, webId);
    given.refuseUnread();
    return content;
  }

  function batch(requests: Fields | undefined): object {
    if (!requests) throw new Rejection(400, 'A batch is an object of requests.');
    const replies = Object.entries(requests).map(([key, request]) => {
      if (!isFields(request) || request.Method !== 'GET' || !URL.canParse(String(request.Resource))) {
        throw new Rejection(400, `The request '${key}' needs Method GET and an absolute Resource.`);
      }
      const url = new URL(String(request.Resource));
      return [key, reply(url, 200, () => read(url))];
    });
    return Object.fromEntries(replies);
  }

  function answer({ method, headers, url: target = '' }: http.IncomingMessage, body: Buffer): Reply {
    const url = new URL(target, 'http://127.0.0.1');
    return reply(url, method === 'GET' ? 200 : 207, () => {
      if (options.authorization && headers.authorization !== options.authorization) {
        throw new Rejection(401, 'Authorization has been denied for this request.');
      }
      if (method === 'GET') return read(url);
      if (method !== 'POST' || url.pathname !== `${ROOT}batch`) throw new Rejection(405, 'This server is read-only.');
      if (!headers['x-requested-with']) throw new Rejection(403, 'The X-Requested-With header is missing.');
      if (!headers['content-type']?.startsWith('application/json')) throw new Rejection(415, 'Send JSON.');
      if (body.length > LARGEST_REQUEST) throw new Rejection(413, 'The request is too large.');
      return batch(parseAnswer(body));
    });
  }

  const server = http.createServer((request, response) => {
    request.toArray().then(
      (chunks) => {
        const { Status = 500, Headers, Content } = answer(request, Buffer.concat(chunks));
        response.writeHead(Status, { 'content-type': 'application/json', ...Headers }).end(stringify(Content));
      },
      () => response.destroy(),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${ROOT.slice(0, -1)}`,
    close(): void {
      server.closeAllConnections();
      server.close();
    },
  };
}
