import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { verifyStore } from '../../src/ops/debug/verify.js';
import { maintain } from '../../src/ops/maintain/maintain.js';
import { Shop, textOf } from './shop.js';

const KILLS = Number(process.env.KILLS ?? 10);
const SEED = Number(process.env.SEED ?? 5);
const VICTIM = fileURLToPath(new URL('victim.mjs', import.meta.url));
const SEEN = textOf(['silver.shop_order', 'silver.shop_order_line', 'gold.booked', 'gold.total', 'snapshots.names']);

const hits = {};
afterAll(() => process.env.KILLS && console.log('Kills by stage:', hits));

const victim = (shop: Shop, ...args: unknown[]) =>
  new Promise<{ killedIn?: string; ok?: boolean; steps?: object }>((resolve, reject) =>
    execFile(process.execPath, [VICTIM, ...args.map(String)], { cwd: shop.dir }, (error, stdout) =>
      error && error.signal !== 'SIGKILL' ? reject(error) : resolve(JSON.parse(stdout)),
    ),
  );

/** Reads while `work` goes on: at intervals, and as soon as a catalogue is swapped in. Gives all that it saw. */
async function readingDuring(shop: Shop, work: () => Promise<unknown>) {
  const seen = new Set<string>();
  let [isDone, dueAt] = [false, 0];
  const watcher = fs.watch(shop.path('data'), () => {
    dueAt = 0;
  });
  async function loop() {
    for (; !isDone; await sleep(5)) {
      if (performance.now() < dueAt || !fs.existsSync(shop.path('data/warehouse.duckdb'))) continue;
      dueAt = performance.now() + 600;
      seen.add(String(await shop.rows(SEEN).catch((error) => error)));
    }
  }
  const reading = loop();
  await work().finally(async () => {
    isDone = true;
    watcher.close();
    await reading;
  });
  return [...seen];
}

const TRIALS = [
  { work: 'a first run', command: 'all', share: 0.2, stages: ['ledger', 'ingest', 'models', 'publish', 'push'] },
  { work: 'a later run', command: 'all', share: 0.6, stages: ['ingest', 'models', 'publish', 'push', 'ledger'] },
  { work: 'maintain', command: 'maintain', share: 0.2, stages: ['maintain', 'maintain', 'maintain', 'publish'] },
];

it.each(TRIALS)(
  'after kills in $work, one more gives the undisturbed result, and a reader sees only whole releases',
  async ({ work, command, share, stages }) => {
    const shop = (await Shop.open()).firstDay();
    shop.write('operations.yml', { maintain: { keep_logs: '0s', keep_raw: '0s' } });
    const releases = [];
    if (work !== 'a first run') {
      await shop.run();
      shop.secondDay();
      if (command === 'maintain') await shop.run();
      releases.push(String(await shop.rows(SEEN)));
    }
    const goBack = shop.moment();
    const outcome = async () => ({
      ...(await shop.result()),
      pushed: await shop.rows('select external_id, action, status from ops.push_log order by all'),
      rawFiles: shop.files('data/raw').map((file) => file.split('/').at(-1)),
    });
    const { ok, steps } = await victim(shop, command);
    expect(ok).toBe(true);
    expect(Object.keys(steps), 'victim.mjs knows stages by their folders').toEqual(expect.arrayContaining(stages));
    const undisturbed = await outcome();
    releases.push(String(await shop.rows(SEEN)));

    const kills = Math.ceil(KILLS * share);
    const draws = fc.sample(fc.tuple(fc.nat(999), fc.constantFrom(0, 0, 0, 1, 2, 4), fc.nat(2)), {
      seed: SEED,
      numRuns: 3 * kills,
      unbiased: true,
    });
    let done = 0;
    while (done < kills) {
      goBack();
      const story = [];
      const seen = await readingDuring(shop, async () => {
        // Now and then the run that recovers is killed too.
        for (let isLast = false; !isLast && done < kills; ) {
          const [place, delay, again] = draws.shift();
          const stage = stages[done % stages.length];
          const step = 1 + Math.floor((place * steps[stage]) / 1000);
          const { killedIn, ok = true } = await victim(shop, command, stage, step, delay);
          story.push(`${stage} step ${step} + ${delay} ms`);
          expect(ok, String(story)).toBe(true);
          if (killedIn) hits[killedIn] = (hits[killedIn] ?? 0) + 1;
          if (killedIn) done++;
          isLast = again > 0 || !killedIn;
        }
        if (command === 'maintain') expect((await maintain(shop.compile())).errors).toEqual([]);
        else await shop.run();
      });
      expect(releases, String(story)).toEqual(expect.arrayContaining(seen));
      expect(await outcome(), String(story)).toEqual(undisturbed);
    }
    expect((await verifyStore(shop.compile().project.target)).map(({ status }) => status)).toEqual(Array(4).fill('ok'));
  },
  60_000 * (KILLS + 2),
);
