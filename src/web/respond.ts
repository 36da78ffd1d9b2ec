import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { ConfigError, messageOf } from '../core/diagnostics.js';
import { limiter } from '../core/limit.js';
import { redact } from '../core/secrets.js';
import { catalogueVersion } from '../runner/republish.js';
import { readWarehouse } from '../store/open.js';
import { type Call, checkedParams, HttpError, matchPath, type Route, type TextRoute } from './route.js';
import { routesOf } from './routes/index.js';
import { assetAt, CONTENT_POLICY } from './shell.js';
import type { Site } from './site.js';

// Each query holds one of the four threads that Node has for such work.
const AT_ONCE = 3;
const MOST_WAITING = 200;
const TIME_LIMIT_MS = 60_000;

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': CONTENT_POLICY,
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

type Responder = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

export function responder(site: Site, checkAccess: (request: IncomingMessage) => void): Responder {
  // A slow download waits for its reader, and must not keep the pages waiting with it.
  const [pages, downloads] = [limiter(AT_ONCE), limiter(2)];
  let waiting = 0;

  async function answer(request: IncomingMessage, response: ServerResponse, stop: AbortController): Promise<void> {
    checkAccess(request);
    if (request.method !== 'GET' && request.method !== 'HEAD')
      throw new HttpError(405, 'this server only reads', { allow: 'GET, HEAD' });
    const [path = '', query] = (request.url ?? '').split(/\?(.*)/s);
    const asset = assetAt(path);
    if (asset) return send(response, 200, asset.type, asset.body);
    if (waiting > MOST_WAITING)
      throw new HttpError(503, `over ${MOST_WAITING} requests are waiting`, { 'retry-after': '5' });

    await site.refresh();
    const { compiled } = site;
    const { target } = compiled.project;
    const [route, inPath] = find(routesOf(compiled), path);
    const { signal } = stop;
    const call: Call<Record<string, unknown>> = {
      params: checkedParams(route, inPath, new URLSearchParams(query)),
      site,
      compiled,
      signal,
      read(work) {
        if (catalogueVersion(target) !== undefined) return readWarehouse(target, work, signal);
        throw new HttpError(503, 'nothing is published yet; start with: bluebill run all');
      },
    };
    await ('fileName' in route ? downloads : pages)(async () => {
      signal.throwIfAborted();
      const tooSlow = new HttpError(504, `it took over ${TIME_LIMIT_MS / 1000}s; filter it, or make its model a table`);
      const limit = setTimeout(() => stop.abort(tooSlow), TIME_LIMIT_MS);
      try {
        if ('send' in route) await stream(route, call, response, () => limit.refresh());
        else sendJson(response, 200, await route.answer(call));
      } finally {
        clearTimeout(limit);
      }
    });
  }

  return async (request, response) => {
    const stop = new AbortController();
    response.on('close', () => stop.abort());
    waiting++;
    try {
      await answer(request, response, stop);
    } catch (error) {
      // A download that broke off must not look whole.
      if (response.headersSent) response.destroy();
      else sendError(response, error);
    } finally {
      waiting--;
    }
  };
}

function find(routes: readonly Route[], path: string): [Route, object] {
  let parts: string[];
  try {
    parts = path.split('/').map(decodeURIComponent);
  } catch {
    throw new HttpError(400, 'the path is not validly encoded');
  }
  for (const route of routes) {
    const inPath = matchPath(route, parts);
    if (inPath) return [route, inPath];
  }
  throw new HttpError(404, 'there is nothing at this path; /api/openapi.json lists what there is');
}

async function stream(
  route: TextRoute,
  call: Call<Record<string, unknown>>,
  response: ServerResponse,
  onProgress: () => void,
): Promise<void> {
  const download = route.fileName ? { 'content-disposition': `attachment; filename="${route.fileName}"` } : {};
  await route.send(call, async (text) => {
    if (!response.headersSent) response.writeHead(200, { ...HEADERS, ...download, 'content-type': route.contentType });
    if (!response.write(text)) await once(response, 'drain', { signal: call.signal });
    onProgress();
  });
  response.end();
}

function send(response: ServerResponse, status: number, type: string, body: string, headers = {}): void {
  response.writeHead(status, {
    ...HEADERS,
    ...headers,
    'content-type': type,
    'content-length': Buffer.byteLength(body),
  });
  response.end(body);
}

function sendJson(response: ServerResponse, status: number, body: unknown, headers = {}): void {
  send(response, status, 'application/json; charset=utf-8', JSON.stringify(body), headers);
}

function sendError(response: ServerResponse, error: unknown): void {
  // A mistake in a project file has a position. One without is in the request.
  const isUsage = error instanceof ConfigError && error.diagnostics.every(({ at }) => !at);
  const { status, headers } = error instanceof HttpError ? error : { status: isUsage ? 400 : 500, headers: {} };
  sendJson(response, status, { error: redact(messageOf(error)) }, headers);
}
