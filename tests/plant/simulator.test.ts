import fc from 'fast-check';
import { expect, it } from 'vitest';
import { matchesPattern } from '../../src/connectors/pi/simulator/routes.js';
import { at, piServer } from './support.js';

it('cuts off silently, and refuses what the documented server refuses', async () => {
  const A = Array.from({ length: 1001 }, (_, n) => at(`10:00:00.${String(n).padStart(4, '0')}`, n));
  const { url } = await piServer({ tags: { A } });
  const get = async (path) => (await fetch(`${url}/${path}`)).json();
  const [archive] = (await get('dataservers')).Items;
  const [tag] = (await get(`dataservers/${archive.WebId}/points`)).Items;
  const recorded = `streams/${tag.WebId}/recorded`;
  expect((await get(recorded)).Items).toHaveLength(1000);
  for (const query of ['maxCount=150001', 'startIndex=1', 'startTime=2025-03-01T10:00:00']) {
    expect((await fetch(`${url}/${recorded}?${query}`)).status, query).toBe(400);
  }

  const post = async (body, headers = { 'x-requested-with': 'test' }) => {
    const request = { method: 'POST', headers: { 'content-type': 'application/json', ...headers } };
    return (await fetch(`${url}/batch`, { ...request, body: JSON.stringify(body) })).status;
  };
  const one = { Method: 'GET', Resource: `${url}/${recorded}` };
  expect(await post({ one })).toBe(207);
  expect(await post({ one }, {})).toBe(403);
  expect(await post({ Requests: [one] })).toBe(400);
  expect(await post({ one: { ...one, Resource: recorded } })).toBe(400);
});

it('filters names as the equivalent regular expression does', () => {
  const textOf = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 6 });
  fc.assert(
    fc.property(textOf('aB*?'), textOf('Ab'), (pattern, name) => {
      const regex = new RegExp(`^${pattern.replaceAll('?', '.').replaceAll('*', '.*')}$`, 'i');
      expect(matchesPattern(pattern, name)).toBe(regex.test(name));
    }),
    { seed: Number(process.env.SEED ?? 7), numRuns: 500 },
  );
});
