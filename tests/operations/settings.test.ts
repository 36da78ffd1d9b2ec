import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { load, run } from '../../src/index.js';
import { changesOf } from '../../src/ops/alerts/lifecycle.js';
import { rulesOf } from '../../src/ops/alerts/rules.js';
import { nextTime } from '../../src/ops/watch/schedule.js';
import { fitsPattern } from '../../src/project/operations.js';
import { invoiceProject, receiver } from './support.js';

describe('operations.yml', () => {
  it.each([
    ['watch:\n  shedule: x', /operations.yml:2:3 .*did you mean "schedule"/],
    ['watch: { schedule: "61 * * * *" }', /is no schedule/],
    ['watch: { schedule: "06:00" }', /five fields/],
    ['watch: { schedule: "0 0 30 2 *" }', /never comes/],
    ['watch: { poll_every: 5 }', /a duration such as/],
    ['timezone: Sydney', /unknown time zone/],
    ['maintain: { keep_raw: 30 }', /a duration such as .* or forever/],
    ['alerts: { built_in: { reject_rate: { above: 0.5 } } }', /a share such as 5%/],
    ['alerts: { built_in: { feed_stale: { feeds: { billing_north_n1_invoce: 1d } } } }', /did you mean "billing_north/],
    ['alerts: { notify: inbox }', /no target of profiles.yml has .* "inbox"/],
    ['alerts: { rules: [{ name: run_failed, condition: "true" }] }', /already a rule/],
    ['alerts: { rules: [{ name: a, condition: "true", escalate_to: [] }] }', /needs escalate_after/],
    ['alerts: { rules: [{ name: a, condition: "true", runbook: wiki }] }', /expected a URL/],
    ['alerts: { rules: [just text, null] }', /must hold keys and values/],
  ])('refuses %s', (yaml, message) => {
    expect(() => invoiceProject().write('operations.yml', yaml).compile()).toThrow(message);
  });

  it('refuses a rule whose template is wrong before anything runs', async () => {
    const project = invoiceProject().write('operations.yml', {
      alerts: { rules: [{ name: 'a', condition: 'from {{ref "nope"}}' }] },
    });
    await expect(run(project.compile())).rejects.toThrow(/operations.yml:4:7 +no model or seed is named "nope"/);
  });

  it('takes variables, empty sections, and channels that only another target has', async () => {
    const { connection } = await receiver('slack');
    const outputs = {
      dev: { type: 'duckdb' },
      prod: { type: 'duckdb', vars: { keep: '2d' }, connections: { team: connection } },
    };
    const project = invoiceProject().write('profiles.yml', { p: { outputs } });
    project.remove('contracts');
    project.write(
      'operations.yml',
      `watch:\nalerts:\n  notify: team\n  rules:\nmaintain: { keep_raw: '{{var "keep" "forever"}}' }`,
    );
    const settings = ['dev', 'prod']
      .map((target) => load({ projectDir: project.dir, target }))
      .map((loaded) => [rulesOf(loaded).get('run_failed')?.notify, loaded.operations.maintain.keep_raw]);
    expect(settings).toEqual([
      [[], 'forever'],
      [['team'], 172_800_000],
    ]);
  });
});

it('runs a daily schedule once a day across both changes of daylight saving', () => {
  for (const start of ['2025-03-27T12:00Z', '2025-10-23T12:00Z']) {
    const times = [new Date(start)];
    while (times.length < 6) times.push(nextTime(['30 2 * * *'], 'Europe/Stockholm', times.at(-1)));
    const days = times.map((time) => time.getUTCDate());
    expect(days).toEqual(days.map((_, index) => new Date(Date.parse(start) + index * 86_400_000).getUTCDate()));
  }
});

it('matches a pattern as the regular expression of its stars would', () => {
  const word = (letters: string) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 6 });
  const agrees = (name: string, pattern: string) =>
    fitsPattern(name, pattern) === new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(name);
  fc.assert(fc.property(word('ab'), word('ab*'), agrees), { seed: 1, numRuns: 2000 });
});

it('keeps exactly the last findings open, and fires, escalates and clears each alert at most once', () => {
  const rules = new Map([['r', { severity: 'warning', ignore: [], escalate_after: 2000 }]]);
  const rounds = fc.array(fc.option(fc.array(fc.constantFrom('a', 'b', 'c'))), { maxLength: 12 });
  fc.assert(
    fc.property(rounds, (history) => {
      const alerts = new Map();
      const lives = new Map();
      const open = () => [...alerts.values()].filter(({ cleared_at }) => !cleared_at);
      let expected = [];
      for (const [second, subjects] of history.entries()) {
        const verdicts = subjects
          ? [{ rule: 'r', findings: subjects.map((subject) => ({ subject, message: '' })) }]
          : [];
        for (const { event, alert } of changesOf(
          { open: open(), lastId: alerts.size },
          verdicts,
          rules,
          new Date(second * 1000),
        )) {
          alerts.set(alert.alert_id, alert);
          lives.set(alert.alert_id, `${lives.get(alert.alert_id) ?? ''}${event} `);
        }
        expected = subjects ? [...new Set(subjects)].sort() : expected;
        expect(
          open()
            .map(({ subject }) => subject)
            .sort(),
        ).toEqual(expected);
      }
      for (const life of lives.values()) expect(life).toMatch(/^firing (escalated )?(cleared )?$/);
    }),
    { seed: 1 },
  );
});
