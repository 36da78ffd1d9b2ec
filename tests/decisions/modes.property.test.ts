import fs from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ConfigError, correct, dismiss, retract, run, undo } from '../../src/index.js';
import { lines, map, messages, money, TestProject } from '../support/project.js';

// The month's model has an oracle for mode latest. Here every other way in which one delivery bears on another must come
// out as a rebuild from raw does: copies, files that grew, files of one date, number formats and change events.

const DATED = { file_date: { regex: '(\\d{4})-(\\d\\d)-(\\d\\d)' } };
const FEEDS = {
  grown: { cdc: { mode: 'append', key: 'external_id' } },
  replaced: { cdc: { mode: 'append', on_changed_file: 'replace' } },
  daily: { cdc: { mode: 'latest_file' }, document: DATED },
  commas: { cdc: { history: true } },
  events: { cdc: { history: true }, document: { format: 'debezium', file_pattern: '*.jsonl' } },
};
const ROUNDS = 4;

function filesOf(feed, round, random, sent) {
  const amount = () =>
    random(5) === 0 ? 'TBD' : ['1,50', '2,25', '1.200', '7', '3.75'][feed === 'commas' ? random(5) : 3 + random(2)];
  const rows = () => Array.from({ length: 1 + random(3) }, () => `k${random(6)};${amount()}`);
  if (feed === 'events') {
    const event = (_, at) => {
      const [op, row] = ['ccuuuudt'[random(8)], { id: `k${random(4)}`, amount: amount() }];
      const source = {
        connector: 'postgresql',
        lsn: round * 100 + sent.size * 10 + at,
        ts_ms: 1.7e12 + round * 100 + sent.size * 10 + at,
      };
      return JSON.stringify({ op, before: op === 'd' ? row : null, after: 'dt'.includes(op) ? null : row, source });
    };
    return [`${round}_${sent.size}.jsonl`, Array.from({ length: 3 }, event)];
  }
  if (feed === 'daily') return [`2025-01-0${1 + random(2)}_${round}${random(100)}.csv`, ['id;amount', ...rows()]];
  if (feed === 'commas') return [`${round}_${random(100)}.csv`, ['id;amount', ...rows()]];
  const name = ['a.csv', 'a.csv', 'a (1).csv', 'b.csv'][random(4)];
  const earlier = sent.get(['a.csv', name][random(2)]);
  return [name, earlier && random(4) > 0 ? [...earlier, ...rows().slice(random(2))] : ['id;amount', ...rows()]];
}

const STATE = [
  'select delivery_id, status, rows_read, rows_loaded, rows_quarantined, rows_repeated, superseded_by from ops.files',
  'select delivery_id, source_row, reason, resolved_by is null, dismissed_by from ops.quarantine_history',
  'select feed, delivery_id, key, external_id from ops.withdrawn',
  'from ops.corrections',
  ...Object.keys(FEEDS).flatMap((feed) =>
    ['standard', 'silver'].map((layer) => `select _row_id, external_id, amount from ${layer}.billing_${feed}`),
  ),
  'select _row_id, external_id, amount, valid_to is null from silver.billing_commas_history',
  'select _row_id, external_id, amount, valid_to is null from silver.billing_events_history',
];

async function stateOf(p) {
  const tables = [];
  for (const sql of STATE) tables.push([sql, await p.rows(`${sql} order by all`)]);
  return Object.fromEntries(tables);
}

async function decideAtRandom(p, random, standing) {
  const [compiled, why] = [p.compile(), { reason: 'a test' }];
  const files = (await p.rows('select delivery_id, feed, rows_read + coalesce(rows_repeated, 0) from ops.files')).map(
    (row) => row.split('|'),
  );
  for (const feed of Object.keys(FEEDS)) {
    const own = files.filter(([, name]) => name === `billing_${feed}`);
    const open = await p.rows(
      `select distinct delivery_id from ops.quarantine where feed = 'billing_${feed}' order by 1`,
    );
    for (let turn = 0; turn < 3; turn++) {
      const [file, , count] = own[random(own.length)];
      const row = 1 + random(Number(count) || 1);
      const set = [{ amount: '8.50' }, { amount: '8,50' }, { amount: 'TBD' }, { id: `k${random(9)}` }][random(4)];
      const decisions = [
        () => retract(compiled, { file }, why),
        () => correct(compiled, { file, row, set }, why),
        () => correct(compiled, { file, row, set }, why),
        () => dismiss(compiled, { file: open[random(open.length || 1)] ?? file }, why),
        () => undo(compiled, { decision_id: standing.splice(random(standing.length || 1), 1)[0] ?? 0 }, why),
      ];
      const kind = random(decisions.length);
      try {
        const { decision_id } = await decisions[kind]();
        if (kind < decisions.length - 1) standing.push(decision_id);
      } catch (error) {
        if (!(error instanceof ConfigError)) throw error;
      }
    }
  }
}

const SEEDS = Array.from({ length: Number(process.env.RUNS ?? 1) }, (_, at) => Number(process.env.SEED ?? 1) + at);

it.each(SEEDS)(
  'in every mode, decisions that are applied run by run give what a rebuild from raw gives (seed %i)',
  async (seed) => {
    const draws = fc.sample(fc.nat(), { seed, numRuns: 5000, unbiased: true });
    const random = (below) => draws.pop() % below;
    const p = new TestProject();
    for (const [feed, { cdc, document }] of Object.entries(FEEDS))
      p.feed(feed, { document_type: feed, mappings: [map('id', 'external_id'), money()], cdc }, document);
    const sent = Object.fromEntries(Object.keys(FEEDS).map((feed) => [feed, new Map()]));
    const standing = [];
    for (let round = 0; round < ROUNDS; round++) {
      if (round > 0) await decideAtRandom(p, random, standing);
      for (const feed of Object.keys(FEEDS)) {
        for (let count = round === 0 ? 3 : random(3); count > 0; count--) {
          const [name, rows] = filesOf(feed, round, random, sent[feed]);
          sent[feed].set(name, rows);
          p.deliver(`${feed}/${name}`, lines(...rows));
        }
      }
      const report = await run(p.compile());
      expect(
        report.results.filter(({ status }) => status === 'error'),
        messages(report),
      ).toEqual([]);
      if (round < ROUNDS - 1 && !process.env.RUNS) continue;
      const rebuilt = new TestProject();
      for (const part of ['profiles.yml', 'contracts', 'data/raw'])
        fs.cpSync(p.path(part), rebuilt.path(part), { recursive: true });
      await run(rebuilt.compile(), { command: 'models' });
      expect(await stateOf(p), `after run ${round + 1}`).toEqual(await stateOf(rebuilt));
    }
    expect(new Set(await p.rows('select kind from ops.decisions'))).toEqual(
      new Set(['retract', 'correct', 'dismiss', 'undo']),
    );
  },
  600_000,
);
