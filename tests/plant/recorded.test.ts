import fc from 'fast-check';
import { LosslessNumber } from 'lossless-json';
import { describe, expect, it } from 'vitest';
import { basicHeader } from '../../src/core/oauth.js';
import { at, piFeed, piServer, setClock } from './support.js';

const reading = (rest = {}) => ({ read: 'recorded', tags: ['*'], ...rest });
const isRecorded = (url: URL) => url.pathname.endsWith('/recorded');

describe('paging by time', () => {
  it('delivers each value once and in order, whatever the page size and wherever runs fall', async () => {
    const tags = { A: [], B: [] };
    const server = await piServer({ tags });
    // Times that differ in the seventh digit only, that repeat, and whose text does not sort.
    const times = ['00', '00.0000001', '00.0000002', '00.001', '00.0010001', '00.5', '01', '59.9999999'];
    const series = fc
      .array(fc.nat(times.length - 1), { maxLength: 25, size: 'max' })
      .map((picks) => picks.sort((a, b) => a - b));
    const settings = fc.record({
      page_size: fc.integer({ min: 2, max: 7 }),
      batch_size: fc.integer({ min: 1, max: 3 }),
    });
    await fc.assert(
      fc.asyncProperty(series, series, settings, fc.nat(25), async (a, b, connection, split) => {
        const valuesOf = (picks) => picks.map((pick, index) => at(`11:30:${times[pick]}`, index));
        const [allA, allB] = [valuesOf(a), valuesOf(b)];
        const ofTag = (run, tag) => run.rows.filter((row) => row.tag_name === tag).map((row) => Number(row.value));
        const feed = piFeed(server, reading(), connection);
        tags.A.splice(0, Infinity, ...allA);
        tags.B.splice(0, Infinity, ...allB.slice(0, split));
        const first = await feed.collect();
        expect(ofTag(first, 'A')).toEqual([...a.keys()]);
        expect(ofTag(first, 'B')).toEqual([...b.keys()].slice(0, split));

        tags.B.push(...allB.slice(split));
        const second = ofTag(await feed.collect(), 'B');
        expect(second).toEqual([...b.keys()].slice(b.length - second.length));
        expect(second.length).toBeGreaterThanOrEqual(b.length - split);
      }),
      { seed: Number(process.env.SEED ?? 7), numRuns: Number(process.env.RUNS ?? 100) },
    );
  });

  it('keeps the values at a page edge when the server rounds the start past them', async () => {
    const server = await piServer({ tags: { A: [1, 2, 3, 4, 5].map((n) => at(`10:00:0${n}.1234567`, n)) } });
    server.hooks.intercept = (url, reply) => {
      const start = url.searchParams.get('startTime');
      if (isRecorded(url) && start === '2025-03-01T10:00:04.1234567Z') reply.Content.Items.shift();
    };
    expect((await piFeed(server, reading(), { page_size: 4 }).collect()).values).toEqual([1, 2, 3, 4, 5]);
  });

  it('finds more tags than a page holds, and asks for them in batches', async () => {
    const tags = Object.fromEntries(Array.from({ length: 9 }, (_, n) => [`T #${n}&x+y`, [at('10:00:00', n)]]));
    const server = await piServer({ tags: { ...tags, Other: [at('10:00:00', 99)] } });
    const feed = piFeed(server, reading({ tags: ['t #?&x+y', 'T #3&x+y'] }), { page_size: 3, batch_size: 5 });
    expect((await feed.collect()).values).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8]);
    expect(server.requests.filter(({ pathname }) => pathname.endsWith('/batch'))).toHaveLength(3);
  });
});

describe('resuming', () => {
  it('lands only what is new, and the look-back again when something in it changed', async () => {
    const A = [at('09:00:00', 1), at('10:30:00', 2), at('11:00:00', 3)];
    const feed = piFeed(await piServer({ tags: { A } }), reading());
    const first = await feed.collect();
    expect(first.values).toEqual([1, 2, 3]);
    expect((await feed.collect()).files).toEqual({});
    A.push(at('11:10:00', 4));
    expect((await feed.collect()).values).toEqual([4]);
    A[1].Value = 20;
    setClock('2025-03-01T11:30:00Z');
    const last = await feed.collect();
    expect(last.values).toEqual([20, 3, 4]);
    expect(last.rows[0].ingestion_timestamp > first.rows[0].ingestion_timestamp).toBe(true);
  });

  it('leaves no gap after a pause longer than the offset, or for values that an interface buffered', async () => {
    const tags = { Live: [at('11:00:00', 1)], Buffered: [at('2025-02-28T13:00:00Z', 2)], Silent: [] };
    const feed = piFeed(await piServer({ tags }), reading({ start_offset_days: 1 }));
    await feed.collect();
    tags.Live.push(at('2025-03-02T00:00:00Z', 3));
    tags.Buffered.push(at('2025-02-28T14:00:00Z', 4));
    tags.Silent.push(at('2025-02-28T15:00:00Z', 5));
    setClock('2025-06-01T00:00:00Z');
    expect((await feed.collect()).values).toEqual([3, 4, 5]);
  });

  it('reads back to the offset for a tag that is added, and for all when the offset is raised', async () => {
    const history = (n) => [at('2025-02-20T00:00:00Z', n), at('2025-02-28T00:00:00Z', n + 1), at('11:00:00', n + 2)];
    const feed = piFeed(await piServer({ tags: { A: history(10), B: history(20) } }), reading());
    const collectWith = async (settings) => {
      feed.configure({ pi: reading(settings) });
      return (await feed.collect()).values;
    };
    expect(await collectWith({ tags: ['A'], start_offset_days: 2 })).toEqual([11, 12]);
    expect(await collectWith({ start_offset_days: 2 })).toEqual([21, 22]);
    expect(await collectWith({ start_offset_days: 20 })).toEqual([10, 11, 12, 20, 21, 22]);
    expect(await collectWith({ start_offset_days: 20 })).toEqual([]);
  });

  it("keeps a renamed tag's key", async () => {
    const server = await piServer({ tags: { Old: [at('11:00:00', 1)] } });
    const feed = piFeed(server, reading());
    const [before] = (await feed.collect()).rows;
    server.points[0].name = 'New';
    expect((await feed.collect()).rows).toMatchObject([{ tag_name: 'New', tag_webid: before.tag_webid }]);
  });
});

it('keeps states, text and errors apart from numbers', async () => {
  const A = [
    0,
    { Name: 'Running', Value: 1, IsSystem: false },
    { Name: 'Bad Input', Value: 255, IsSystem: true },
    '12,"5"\n',
    false,
    [1, 2],
    new LosslessNumber('9007199254740993'),
    { Errors: [{ FieldName: 'Value', Message: ['Calculation failed.'] }] },
  ].map((value, second) => at(`10:00:0${second}`, value));
  const { rows } = await piFeed(await piServer({ tags: { A } }), reading()).collect();
  const columns = ['value', 'text_value', 'digital_state', 'system_state', 'state_code', 'error'];
  expect(rows.map((row) => columns.map((name) => row[name]).join('|'))).toEqual([
    '0|||||',
    '||Running||1|',
    '|||Bad Input|255|',
    '|12,"5"\n||||',
    '|false||||',
    '|[1,2]||||',
    '9007199254740993|9007199254740993||||',
    '|||||Calculation failed.',
  ]);
});

describe('faults', () => {
  const broken = { StatusCode: 502, Errors: ['The archive went away.'] };
  const FAULTS = {
    'a status inside the 207': [() => ({ Status: 403, Content: { Errors: ['No read access.'] } }), /403.*No read/],
    'a WebException inside a 200': [
      (items) => ({ Status: 200, Content: { Items: items, WebException: broken } }),
      /away/,
    ],
    'Errors on one value': [(items) => ({ Status: 200, Content: { Items: [{ ...items[0], ...broken }] } }), /away/],
    'a 200 without Items': [() => ({ Status: 200, Content: {} }), /no Items/],
    'values out of order': [(items) => ({ Status: 200, Content: { Items: items.reverse() } }), /out of order/],
  };

  it.each(Object.entries(FAULTS))(
    '%s fails that tag, which goes on from there next time',
    async (_, [fault, words]) => {
      const A = [1, 2, 3, 4, 5].map((n) => at(`0${n}:00:00`, n));
      const server = await piServer({ tags: { A, B: [at('10:00:00', 9)] } });
      const feed = piFeed(server, reading({ look_back: '0s' }), { page_size: 3, retries: 1 });
      server.hooks.intercept = (url, reply) =>
        url.searchParams.get('startTime')?.includes('T03:') ? fault(reply.Content.Items) : undefined;
      const first = await feed.collect();
      expect(first.failures).toEqual({ A: expect.stringMatching(words) });
      expect(first.values).toEqual([1, 2, 9]);
      server.hooks.intercept = undefined;
      expect((await feed.collect()).values).toEqual([3, 4, 5]);
    },
  );

  it('repeats only the requests that met a transient fault', async () => {
    const server = await piServer({ tags: { A: [at('10:00:00', 1)], B: [at('10:00:00', 2)] } });
    const faults = { batch: [429], recorded: [undefined, 503, 429] };
    server.hooks.intercept = (url) => {
      const Status = faults[url.pathname.split('/').at(-1)]?.shift();
      return Status && { Status, Content: { Errors: ['Busy.'] } };
    };
    expect(await piFeed(server, reading()).collect()).toMatchObject({ values: [1, 2], failures: {} });
    expect(server.requests.filter(isRecorded)).toHaveLength(4);
  });

  it('lands nothing when a whole batch breaks off', async () => {
    const server = await piServer({ tags: { A: [1, 2, 3].map((n) => at(`0${n}:00:00`, n)) } });
    server.hooks.intercept = (url, { Status, Content }) =>
      url.pathname.endsWith('/batch') && server.requests.filter(isRecorded).length > 1
        ? { Status, Content: { ...Content, WebException: broken } }
        : undefined;
    const feed = piFeed(server, reading(), { page_size: 2, retries: 1 });
    expect(await feed.collect()).toMatchObject({ files: {}, error: expect.stringMatching(/went away.*tried 2 times/) });
  });

  it('names a tag that is not there, and loads the others', async () => {
    const feed = piFeed(await piServer({ tags: { A: [at('10:00:00', 1)] } }), reading({ tags: 'A, Typo, X*' }));
    expect(await feed.collect()).toMatchObject({
      values: [1],
      failures: { Typo: expect.stringContaining('no such tag') },
      warnings: ['no tag matches X*'],
    });
    await expect(feed.check()).rejects.toThrow(/Typo: the server has no such tag/);
  });

  it('says which setting to change', async () => {
    const auth = { type: 'basic', username: 'reader', password: 'right-one' };
    const authorization = basicHeader(auth.username, auth.password);
    const server = await piServer({ tags: { A: [] } }, { authorization, mostItems: 1000 });
    const check = (connection) => piFeed(server, reading(), { auth, ...connection }).check();
    expect(await check({})).toMatchObject({ message: 'found 1 tag' });
    await expect(check({ auth: undefined })).rejects.toThrow(/401.*check the connection's auth.*Kerberos/);
    await expect(check({ base_url: new URL(server.url).origin })).rejects.toThrow(/should end in \/piwebapi/);
    await expect(check({ data_server: 'SIMULATED-P' })).rejects.toThrow(/did you mean "SIMULATED-PI"/);
    expect((await piFeed(server, reading(), { auth }).collect()).failures.A).toMatch(/lower page_size/);
  });
});
