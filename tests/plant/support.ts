import fs from 'node:fs';
import { onTestFinished, vi } from 'vitest';
import { servePi } from '../../src/connectors/pi/simulator/server.js';
import { testFeed } from '../sources/support/feed.js';
import { checkout, TestProject } from '../support/project.js';

export const NOW = '2025-03-01T12:00:00Z';

/** Stops the clock, of the connector and the simulator alike, at a time. */
export function setClock(time = NOW) {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date(time) });
  onTestFinished(() => void vi.useRealTimers());
}

export const at = (time: string, Value: unknown, rest = {}) => ({
  Timestamp: time.includes('T') ? time : `2025-03-01T${time}Z`,
  Value,
  ...rest,
});

/** A server over lists that the test may change between runs. `tags` maps names to values. */
export async function piServer({ tags = {}, elements = [], frames = [] }, options = {}) {
  setClock();
  const points = Object.entries(tags).map(([name, values], id) => ({ id, name, values: () => values }));
  const system = { points, elements, frames: () => [...frames], frame: (id) => frames.find((each) => each.id === id) };
  const requests: URL[] = [];
  const hooks = { intercept: undefined };
  const { url, close } = await servePi(system, {
    ...options,
    intercept(asked, reply) {
      requests.push(asked);
      return hooks.intercept?.(asked, reply);
    },
  });
  onTestFinished(close);
  return { url, points, requests, hooks, close };
}

/** One feed, without a warehouse. A run's `rows` are those that landed. */
export function piFeed({ url }, pi, connection = {}) {
  const feed = testFeed({ type: 'pi', base_url: url, ...connection }, { pi });
  async function collect() {
    const run = await feed.collect();
    const [header = [], ...records] = Object.values(run.files).flatMap(parseCsv);
    const rows = records.map((cells) => Object.fromEntries(header.map((name, index) => [name, cells[index]])));
    return { ...run, rows, values: rows.map(({ value }) => Number(value)) };
  }
  return { ...feed, collect };
}

function parseCsv(text: string) {
  const records = [[]];
  for (const [, quoted, plain, end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^,\n]*))([,\n])/g)) {
    records.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (end === '\n') records.push([]);
  }
  return records.slice(0, -1);
}

/** A copy of the example. */
export function plantProject() {
  const project = new TestProject();
  for (const part of ['profiles.yml', 'contracts', 'models', 'tests']) {
    fs.cpSync(`${checkout}/examples/plant/${part}`, project.path(part), { recursive: true });
  }
  return project;
}
