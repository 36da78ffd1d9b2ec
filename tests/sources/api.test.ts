import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { testFeed } from './support/feed.js';
import { httpServer } from './support/http-server.js';

const RECORDS = Array.from({ length: 7 }, (_, index) => ({ id: `r${index}` }));
const ALL = RECORDS.map(({ id }) => id);
const WRAPPED = { format: 'json', json_options: { records_path: 'data' } };
/** The server gives three a page, whatever it is asked for. */
const from = (offset) => RECORDS.slice(Number(offset ?? 0), Number(offset ?? 0) + 3);
const after = (offset) => (Number(offset ?? 0) + 3 < RECORDS.length ? Number(offset ?? 0) + 3 : null);

async function api(answer, settings = {}, { document = WRAPPED, contract = {}, ...connection } = {}) {
  const server = await httpServer(answer);
  const source = { document, api: { path: '/invoices', ...settings } };
  return { ...server, ...testFeed({ type: 'http', base_url: `${server.url}/v1/`, ...connection }, source, contract) };
}

function ids({ files, error }) {
  expect(error).toBeUndefined();
  expect(Object.keys(files)).toHaveLength(1);
  return Object.values(files)[0].match(/(?<=^|"id":")r\d+/gm);
}

async function expectFailure(feed, message) {
  const { error, files } = await feed.collect();
  expect(error).toMatch(message);
  expect(files).toEqual({});
}

describe('paging', () => {
  test.each([
    ['page numbers', { type: 'page', size: 100 }, ({ page }) => ({ data: from((page - 1) * 3) }), 4],
    [
      'page numbers from 0',
      { type: 'page', param: 'p', start: 0, total: 'meta.n' },
      ({ p }) => ({ data: from(p * 3), meta: { n: 7 } }),
      3,
    ],
    ['offsets', { type: 'offset', size: 100 }, ({ offset }) => (offset < 7 ? { data: from(offset) } : {}), 4],
    [
      'a cursor',
      { type: 'cursor', next: 'meta.next' },
      ({ cursor }) => ({ data: from(cursor), meta: { next: after(cursor) } }),
      3,
    ],
    [
      'a cursor past an empty page',
      { type: 'cursor', next: 'next' },
      ({ cursor }) => (cursor ? { data: from(cursor), next: after(cursor) } : { data: [], next: 0 }),
      4,
    ],
    [
      'the last record',
      { type: 'cursor', last_record: 'id', has_more: 'more' },
      ({ cursor }) => ({ data: from(ALL.indexOf(cursor) + 1), more: cursor !== 'r5' }),
      3,
    ],
    [
      'a link in the body',
      { type: 'link', next: '@odata.nextLink' },
      ({ at }) => ({ data: from(at), '@odata.nextLink': after(at) && `?at=${after(at)}` }),
      3,
    ],
  ])('by %s lands one delivery', async (_, paging, answer, requests) => {
    const feed = await api(({ query }) => answer(query), { paging });
    expect(ids(await feed.collect())).toEqual(ALL);
    expect(feed.requests.map(({ path }) => path)).toEqual(Array(requests).fill('/v1/invoices'));
  });

  test('by the Link header, with JSON Lines', async () => {
    const answer = ({ query: { at } }, response) => {
      if (after(at)) response.setHeader('link', `<?at=0>; rel="first", <?at=${after(at)}&a=1,2>; rel="next"`);
      return from(at)
        .map((record) => JSON.stringify(record))
        .join('\n');
    };
    expect(
      ids(await (await api(answer, { paging: { type: 'link' } }, { document: { format: 'jsonl' } })).collect()),
    ).toEqual(ALL);
  });

  test('CSV pages join under one header, and a quoted line break is no record', async () => {
    const rows = (records) => records.map(({ id }) => `${id},"a\r\nb"`).join('\r\n');
    const feed = await api(
      ({ query }) => `\uFEFFid,note\r\n${rows(from(query.offset))}`,
      { paging: { type: 'offset' } },
      { document: {} },
    );
    expect((await feed.collect()).files).toEqual({
      'invoice.csv': `\uFEFFid,note\r\n${[0, 3, 6].map((at) => `${rows(from(at))}\n`).join('')}`,
    });
  });

  test('big numbers keep their digits, in records and in cursors', async () => {
    const page = '{"data": [{"id": 9007199254740993, "amount": 1234567890123456789.10}], "next": 9007199254740995}';
    const feed = await api(({ query }) => (query.cursor ? { data: null } : page), {
      paging: { type: 'cursor', next: 'next' },
    });
    expect((await feed.collect()).files).toEqual({ 'invoice.json': `${page}\n` });
    expect(feed.requests[1].query.cursor).toBe('9007199254740995');
  });

  test.each([
    [
      'the same records again',
      { type: 'page' },
      (n) => ({ data: from(0), request: n }),
      /page 2 repeats an earlier page/,
    ],
    [
      'a circle of cursors',
      { type: 'cursor', next: 'next' },
      (n) => ({ data: [], next: `c${n % 2}` }),
      /page 4 repeats/,
    ],
    ['no end', { type: 'page', max_pages: 5 }, (n) => ({ data: [{ id: n }] }), /over 5 pages/],
    [
      'too few records',
      { type: 'page', total: 'n' },
      (n) => ({ data: n > 1 ? [] : from(0), n: 7 }),
      /held 3 records, but n says 7/,
    ],
    [
      'a misspelt cursor',
      { type: 'cursor', next: 'nxt' },
      () => ({ data: from(0), next_cursor: 'x' }),
      /"next_cursor" points to more/,
    ],
    [
      'a misspelt has_more',
      { type: 'page', has_more: 'mor' },
      () => ({ data: from(0), more: true }),
      /check api.paging.has_more/,
    ],
    [
      'paging left out',
      undefined,
      () => ({ data: from(0), meta: { hasMore: true } }),
      /"meta.hasMore" points to more pages/,
    ],
    ['a wrong records_path', { type: 'page' }, () => ({ result: { items: from(0) } }), /records_path to result.items/],
    [
      'an error sent as a success',
      { type: 'page' },
      (n) => (n > 1 ? { error: 'quota' } : { data: from(0) }),
      /reports an error.*quota/,
    ],
    ['a page cut short', { type: 'page' }, () => '{"data": [{"id": 1}', /not valid JSON/],
    ['a login page', undefined, () => '<!DOCTYPE html><title>Log in', /a web page, not data/],
    ['a page over the limit', { type: 'page' }, () => Buffer.alloc(33 * 2 ** 20, ' '), /over 32 MB/],
  ])('%s fails the feed and lands nothing', async (_, paging, answer, message) => {
    await expectFailure(await api((_request, _response, n) => answer(n), { paging }), message);
  });

  test('CSV pages whose columns differ are refused', async () => {
    const feed = await api(
      (_request, _response, n) => ['id,a\n1,2', 'a,id\n4,3'][n - 1],
      { paging: { type: 'page' } },
      { document: {} },
    );
    await expectFailure(feed, /same header/);
  });
});

describe('requests', () => {
  test('carry the path, parameters, headers and body as written', async () => {
    const settings = {
      path: 'a b?x=1',
      method: 'POST',
      body: { q: 'é' },
      params: { s: ['a&b', 'ö+'] },
      headers: { 'X-Feed': 2 },
    };
    const feed = await api(() => ({ data: RECORDS }), settings, { headers: { Accept: 'application/vnd.billing' } });
    await feed.collect();
    expect(feed.requests[0]).toMatchObject({ method: 'POST', path: '/v1/a%20b', body: '{"q":"é"}' });
    expect([...feed.requests[0].url.searchParams].flat()).toEqual(['x', '1', 's', 'a&b', 's', 'ö+']);
    expect(feed.requests[0].headers).toMatchObject({
      accept: 'application/vnd.billing',
      'x-feed': '2',
      'content-type': 'application/json',
    });
  });

  test('an export is unpacked from its transfer encoding, and not fetched again while its ETag holds', async () => {
    const headers = { etag: '"1"', 'content-encoding': 'gzip' };
    const feed = await api(
      (_, response) => response.writeHead(200, headers).end(gzipSync('id\nr1\n')),
      {},
      { document: {} },
    );
    expect((await feed.collect()).files).toEqual({ 'invoice.csv': 'id\nr1\n' });
    expect((await feed.collect()).fetched).toEqual([]);
  });

  test('429 waits as long as Retry-After asks', async () => {
    const times = [];
    const feed = await api((_, response) =>
      times.push(Date.now()) > 1 ? { data: RECORDS } : response.writeHead(429, { 'retry-after': 1 }).end(),
    );
    expect(ids(await feed.collect())).toEqual(ALL);
    expect(times[1] - times[0]).toBeGreaterThanOrEqual(990);
  });

  test.each([
    ['a 503', (response) => response.writeHead(503).end()],
    ['a reset', (response) => response.destroy()],
    ['silence', () => undefined],
    ['half an answer', (response) => void response.write('id\nr9\n', () => response.destroy())],
    ['half an answer, then silence', (response) => void response.write('id\nr9\n')],
    [
      'half a packed answer',
      (response) =>
        void response
          .setHeader('content-encoding', 'gzip')
          .write(gzipSync('id\nr9\n').subarray(0, 16), () => response.destroy()),
    ],
  ])('%s is asked for again', async (_, fault) => {
    const feed = await api(
      (_request, response, n) => (n === 1 ? fault(response) : 'id\nr1\n'),
      {},
      { document: {}, timeout: '300ms' },
    );
    expect((await feed.collect()).files).toEqual({ 'invoice.csv': 'id\nr1\n' });
  });

  test('a 404 is final, and a lasting 500 gives up', async () => {
    const missing = await api((_, response) => response.writeHead(404).end('<h1>No such\nroute</h1>'));
    await expectFailure(missing, /v1\/invoices answered 404 Not Found \(No such route\); check base_url and api.path$/);
    expect(missing.requests).toHaveLength(1);
    await expectFailure(await api((_, response) => response.writeHead(500).end()), /tried 5 times/);
  });

  test.each([false, true])('an interruption stops a request at once (body begun: %s)', async (begun) => {
    const stop = new AbortController();
    async function answer(_, response) {
      if (begun) {
        response.write('{');
        await vi.waitUntil(feed.hasBytes, { timeout: 60_000, interval: 5 });
      }
      stop.abort(new Error('interrupted'));
    }
    const feed = await api(answer, {}, { timeout: '1h' });
    expect((await feed.collect(stop.signal)).error).toBe('interrupted');
  });
});

describe('credentials', () => {
  const AUTHS = [
    [{ type: 'bearer', token: 'secret-1\n' }, ({ headers }) => headers.authorization === 'Bearer secret-1'],
    [
      { type: 'basic', username: 'åsa', password: 'secret:2' },
      ({ headers }) => headers.authorization === 'Basic w6VzYTpzZWNyZXQ6Mg==',
    ],
    [{ type: 'api_key', api_key: 'secret-3' }, ({ headers }) => headers['x-api-key'] === 'secret-3'],
    [{ type: 'api_key', api_key: 'secret+4', name: 'key', in: 'query' }, ({ query }) => query.key === 'secret+4'],
  ];

  describe.each(AUTHS)('%j', (auth, isSigned) => {
    const connection = { auth, headers: { 'X-Tenant-Key': 'secret-5' } };

    test('follow a redirect on the same host', async () => {
      const feed = await api(
        ({ path }, response) =>
          path === '/moved' ? { data: RECORDS } : response.writeHead(302, { location: '/moved' }).end(),
        {},
        connection,
      );
      expect(ids(await feed.collect())).toEqual(ALL);
      expect(feed.requests.map(isSigned)).toEqual([true, true]);
    });

    test.each(['redirect', 'next link'])('do not follow a %s to another', async (kind) => {
      const other = await httpServer(() => ({ data: from(3) }));
      const answer = ({ url }, response) =>
        kind === 'redirect'
          ? response.writeHead(307, { location: other.url + url.search }).end()
          : { data: from(0), next: other.url + url.search };
      const feed = await api(answer, { paging: { type: 'link', next: 'next' } }, connection);
      expect(ids(await feed.collect())).toContain('r3');
      expect(other.requests).toHaveLength(1);
      expect(JSON.stringify(other.requests)).not.toMatch(/secret|authorization/i);
    });

    test('stay out of an error that repeats them', async () => {
      const feed = await api(
        ({ headers: { authorization, ...headers }, url }, response) =>
          response.writeHead(401).end([authorization, headers['x-api-key'], headers['x-tenant-key'], url].join(' ')),
        {},
        connection,
      );
      const { error } = await feed.collect();
      expect(error).toMatch(/401.*\*{5}.*check the connection's auth/);
      expect(error).not.toMatch(/secret|w6Vz/);
    });
  });

  test('a circle of redirects ends', async () => {
    await expectFailure(
      await api((_, response) => response.writeHead(302, { location: '/again' }).end()),
      /redirects more than 5 times/,
    );
  });

  test.each(['body', 'basic'])(
    'an OAuth token is shared, and renewed when refused (client_auth: %s)',
    async (client_auth) => {
      const issuer = await httpServer((_request, _response, n) => ({ access_token: `token-${n}`, expires_in: '3600' }));
      const auth = {
        type: 'oauth2',
        token_url: issuer.url,
        client_id: 'app',
        client_secret: 's&cret',
        scope: 'read',
        client_auth,
      };
      const answer = ({ headers, query }, response) =>
        query.offset > 3 && headers.authorization !== 'Bearer token-2'
          ? response.writeHead(401).end()
          : { data: from(query.offset) };
      expect(ids(await (await api(answer, { paging: { type: 'offset' } }, { auth })).collect())).toEqual(ALL);
      const inBody = client_auth === 'body';
      expect(issuer.requests.map(({ body }) => body)).toEqual(
        Array(2).fill(
          `grant_type=client_credentials&scope=read${inBody ? '&client_id=app&client_secret=s%26cret' : ''}`,
        ),
      );
      expect(issuer.requests[0].headers.authorization).toBe(inBody ? undefined : `Basic ${btoa('app:s%26cret')}`);
    },
  );
});

describe('an incremental feed', () => {
  /** Runs once for each list of values, and gives what the server was asked for. */
  async function askedFor(incremental, ...runs) {
    const answer = (_request, response, n) =>
      runs[n - 1] === 'fail'
        ? response.writeHead(400).end()
        : `{"data":[${runs[n - 1].map((at) => `{"meta":{"at":${at}}}`)}]}`;
    const feed = await api(answer, { incremental: { param: 'since', field: 'meta.at', ...incremental } });
    for (const _ of runs) await feed.collect();
    return feed.requests.map(({ query }) => query.since);
  }

  test.each([
    [
      { start: '2020-01-01' },
      ['"2025-01-02T10:00:00.5Z"', '"2025-01-02T10:30:00+01:00"', 'null'],
      '2025-01-02T09:50:00Z',
    ],
    [{ look_back: '1h' }, ['"2025-01-02 00:30:00+05:30"', '"2999-01-01T00:00:00Z"'], '2025-01-01T23:30:00+05:30'],
    [{ format: 'date', look_back: '2d' }, ['"2025-01-02T10:00:00Z"'], '2024-12-30'],
    [{ format: 'epoch_seconds', look_back: '1m' }, [1_700_000_060], '1700000000'],
    [{ format: 'epoch_millis', look_back: '0s' }, ['"1970-01-02T00:00:00Z"'], '86400000'],
    [{ template: 'id ge {start}' }, [5000], 'id ge 4000'],
    [{ look_back: 2 }, ['9007199254740995', '10'], '9007199254740993'],
  ])('with %j resumes after %j from %s', async (incremental, values, since) => {
    expect(await askedFor(incremental, values, [])).toEqual([incremental.start, since]);
  });

  test('keeps its cursor through an empty run, a failed run and older records', async () => {
    expect(await askedFor({ look_back: 0 }, [50], [], 'fail', [40], [60], [])).toEqual([
      undefined,
      '50',
      '50',
      '50',
      '50',
      '60',
    ]);
  });

  test('without a field, resumes from the start of the last run that landed', async () => {
    const feed = await api(() => 'id\nr1\n', { incremental: { param: 'since', look_back: '1h' } }, { document: {} });
    const before = Date.now();
    await feed.collect();
    const afterwards = Date.now();
    await feed.collect();
    const began = Date.parse(feed.requests[1].query.since) + 3_600_000;
    expect(began).toBeGreaterThan(before - 1000);
    expect(began).toBeLessThanOrEqual(afterwards);
  });

  test.each([
    [{ field: 'changed' }, /no record has a value in "changed"/],
    [{ field: 'id' }, /holds "r0", which is no ISO date/],
  ])('refuses %j', async (incremental, message) => {
    await expectFailure(
      await api(() => ({ data: RECORDS }), { incremental: { param: 'since', ...incremental } }),
      message,
    );
  });
});

test('a check reads one page', async () => {
  const feed = await api(() => ({ data: from(0) }), { paging: { type: 'page' } });
  expect((await feed.check()).message).toMatch(/first page of .* has 3 records/);
  expect(feed.requests).toHaveLength(1);
});
