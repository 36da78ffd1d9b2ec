import type { Project } from '../../project/load.js';
import type { RuleSettings } from '../../project/operations-schema.js';

export const SUCCESS_RULE = 'run_succeeded';

/** A rule's settings, with the channels that it reaches in this target. */
export interface Rule extends RuleSettings {
  readonly notify: string[];
  readonly escalate_to: string[];
}

export type Rules = ReadonlyMap<string, Rule>;

export function channelNames({ target }: Project): string[] {
  return [...target.connections.values()].filter(({ connector }) => connector.channel).map(({ name }) => name);
}

/** The enabled rules by name, built in or the project's own. */
export function rulesOf(project: Project): Rules {
  const { notify: usual, built_in, rules } = project.operations.alerts;
  const all = new Map<string, RuleSettings>([
    ...Object.entries({
      ...built_in,
      [SUCCESS_RULE]: { ...built_in[SUCCESS_RULE], severity: 'info' as const, ignore: [] },
    }),
    ...rules.map((rule) => [rule.name, rule] as const),
  ]);
  const channels = channelNames(project);
  const forEscalation = new Set([...all.values()].flatMap(({ escalate_to = [] }) => escalate_to));
  const fallback = usual ?? channels.filter((name) => !forEscalation.has(name));
  const present = (names: readonly string[]): string[] => channels.filter((name) => names.includes(name));
  return new Map(
    [...all]
      .filter(([, { enabled }]) => enabled)
      .map(([name, rule]) => {
        const { notify = fallback, escalate_to = notify } = rule;
        return [name, { ...rule, notify: present(notify), escalate_to: present(escalate_to) }];
      }),
  );
}
