import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { run } from '../../src/index.js';
import { verifyStore } from '../../src/ops/debug/verify.js';
import { maintain } from '../../src/ops/maintain/maintain.js';
import { Database } from '../../src/store/duckdb/session.js';
import { Shop, textOf } from './shop.js';
import { watchSteps } from './steps.mjs';

const KILLS = Number(process.env.KILLS ?? 25);
const SEED = Number(process.env.SEED ?? 5);
const VICTIM = fileURLToPath(new URL('victim.mjs', import.meta.url));
const SEEN = textOf(['silver.shop_order', 'silver.shop_order_line', 'gold.booked', 'gold.total', 'snapshots.names']);

const hits = {};
afterAll(() => process.env.KILLS && console.log('Kills by stage:', hits));

interface Ending {
  killedIn?: string;
  ok?: boolean;
}

const kill = (shop: Shop, ...args: unknown[]) =>
  new Promise<Ending>((resolve, reject) =>
    execFile(process.execPath, [VICTIM, ...args.map(String)], { cwd: shop.dir }, (error, stdout) =>
      error && error.signal !== 'SIGKILL' ? reject(error) : resolve(JSON.parse(stdout)),
    ),
  );

/**
 * Leaves what a kill just before a step would, without the cost of a process: it copies the store and NetSuite at that
 * step, and puts the copy back once the run has stopped. Without a stage it only counts the steps.
 */
async function cutShort(
  shop: Shop,
  command: string,
  stage?: string,
  step?: number,
): Promise<Ending & { steps: object }> {
  const stopping = new AbortController();
  let goBack: (() => void) | undefined;
  const { steps, stop } = watchSteps(Database, shop.path('data'), (now, number) => {
    if (now !== stage || number !== step) return;
    goBack = shop.moment('cut');
    stopping.abort();
  });
  const report = await (command === 'maintain' ? maintain : run)(shop.compile(), { signal: stopping.signal })
    .catch((error) => {
      if (!goBack) throw error;
    })
    .finally(stop);
  goBack?.();
  return goBack ? { killedIn: stage, steps } : { ok: report.ok, steps };
}

/** Reads as soon as a catalogue is swapped in, while `work` goes on. Adds all that it saw to `seen`. */
async function readingDuring<T>(shop: Shop, seen: string[], work: () => Promise<T>) {
  const reads: Promise<unknown>[] = [];
  const watcher = fs.watch(shop.path('data'), (_, name) => {
    if (name === 'warehouse.duckdb') reads.push(shop.rows(SEEN).catch((error) => error));
  });
  const result = await work().finally(() => watcher.close());
  seen.push(...(await Promise.all(reads)).map(String));
  return result;
}

const TRIALS = [
  { work: 'a first run', command: 'all', share: 0.2, stages: ['state', 'ingest', 'models', 'publish', 'push'] },
  { work: 'a later run', command: 'all', share: 0.4, stages: ['ingest', 'models', 'publish', 'push', 'state'] },
  { work: 'maintain', command: 'maintain', share: 0.4, stages: [...Array(4).fill('maintain'), 'publish'] },
];

/** Kills a command in each of its stages in turn, and each time the run that recovers takes the next kill. */
async function expectToSurvive(shop: Shop, { work, command, share, stages }) {
  const isPublished = () => fs.existsSync(shop.path('data/warehouse.duckdb'));
  const wasPublished = isPublished();
  const releases = wasPublished ? [String(await shop.rows(SEEN))] : [];
  const goBack = shop.moment();
  const outcome = async () => ({
    ...(await shop.result()),
    pushed: await shop.rows('select external_id, action, status from ops.push_log order by all'),
    rawFiles: shop.files('data/raw').map((file) => file.split('/').at(-1)),
    // A file that a kill left behind would double its rows for whoever reads the folder.
    layerFiles: ['bronze', 'standard'].map((layer) => shop.files(`data/${layer}`).length),
  });
  const { ok, steps } = await cutShort(shop, command);
  expect(ok).toBe(true);
  expect(Object.keys(steps), 'steps.mjs knows stages by their folders').toEqual(expect.arrayContaining(stages));
  const undisturbed = await outcome();
  releases.push(String(await shop.rows(SEEN)));

  const kills = Math.ceil(KILLS * share);
  const draws = fc.sample(fc.tuple(fc.nat(999), fc.constantFrom(0, 1, 2, 4)), {
    seed: SEED,
    numRuns: 4 * kills,
    unbiased: true,
  });
  let done = 0;
  while (done < kills) {
    goBack();
    const story = [work];
    const seen = [];
    for (let isLast = false; !isLast; ) {
      const [place, delay] = draws.shift();
      const stage = stages[done % stages.length];
      // A stage that is killed several times in a row has a part of its steps for each.
      const step = 1 + Math.floor((place * steps[stage]) / 1000 / stages.filter((one) => one === stage).length);
      // Every other one is a real kill. The rest copy the store at that step, which is quicker.
      const isReal = done % 2 === 1;
      story.push(`${stage} step ${step}${isReal ? ` + ${delay} ms` : ''}`);
      const { killedIn, ok = true } = isReal
        ? await readingDuring(shop, seen, () => kill(shop, command, stage, step, delay))
        : await cutShort(shop, command, stage, step);
      expect(ok, String(story)).toBe(true);
      if (wasPublished || isPublished()) seen.push(String(await shop.rows(SEEN)));
      if (killedIn) hits[killedIn] = (hits[killedIn] ?? 0) + 1;
      if (killedIn) done++;
      isLast = !killedIn || done === kills || done % stages.length === 0;
    }
    const recover = async () => {
      if (command === 'maintain') expect((await maintain(shop.compile())).errors).toEqual([]);
      else await shop.run();
    };
    await readingDuring(shop, seen, recover);
    expect(releases, String(story)).toEqual(expect.arrayContaining(seen));
    expect(await outcome(), String(story)).toEqual(undisturbed);
  }
  expect((await verifyStore(shop.compile().project.target)).map(({ status }) => status)).toEqual(Array(4).fill('ok'));
}

it(
  'after kills in a first run, a later run and maintain, one more gives the undisturbed result, and a reader sees only whole releases',
  async () => {
    const shop = await Shop.open();
    shop.write('operations.yml', { maintain: { keep_logs: '0s', keep_raw: '0s' } });
    const [first, later, tidying] = TRIALS;
    await expectToSurvive(shop.firstDay(), first);
    await expectToSurvive(shop.secondDay(), later);
    await expectToSurvive(shop, tidying);
  },
  30_000 * (KILLS + 2),
);
