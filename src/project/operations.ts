import fs from 'node:fs';
import path from 'node:path';
import type { Problems } from '../core/diagnostics.js';
import { didYouMean } from '../core/suggest.js';
import { connectionTypesOfAllTargets } from './all-targets.js';
import type { Feed } from './feeds.js';
import { interpolate } from './interpolate.js';
import { type OperationsSettings, operationsSchema, type RuleSettings } from './operations-schema.js';
import type { Target } from './profiles.js';
import { type Registry, typeNames } from './registry.js';
import { validate, valueAt } from './validate.js';
import { below, type Locator, readYaml, type YamlFile } from './yaml-file.js';

export const OPERATIONS_FILE = 'operations.yml';
const SECTIONS = ['watch', 'alerts', 'built_in', 'rules', 'feeds', 'reconcile', 'maintain'];

/** Schedules, alerts and retention. Without the file, every setting has its default. */
export interface Operations extends OperationsSettings {
  readonly locate: Locator;
}

export function loadOperations(
  { dir, target, feeds, registry }: { dir: string; target: Target; feeds: readonly Feed[]; registry: Registry },
  problems: Problems,
): Operations {
  const yaml: YamlFile = fs.existsSync(path.join(dir, OPERATIONS_FILE))
    ? withVariables(withoutEmptySections(readYaml(dir, OPERATIONS_FILE)), target)
    : { data: {}, locate: () => ({ file: OPERATIONS_FILE }) };
  const operations = { ...validate(operationsSchema, yaml), locate: yaml.locate };
  checkRules(dir, registry, operations, problems);
  const feedNames = feeds.map(({ name }) => name);
  for (const name of Object.keys(operations.alerts.built_in.feed_stale.feeds)) {
    if (name.includes('*') || feedNames.includes(name)) continue;
    const at = yaml.locate('alerts', 'built_in', 'feed_stale', 'feeds', name);
    problems.add(at, `no feed is named "${name}"${didYouMean(name, feedNames)}`);
  }
  return operations;
}

/** Whether a name fits a pattern in which `*` stands for any text. File names hold too much else for a real glob. */
export function fitsPattern(name: string, pattern: string): boolean {
  const [first = '', ...rest] = pattern.split('*');
  const last = rest.pop();
  if (last === undefined) return name === first;
  let position = first.length;
  for (const part of rest) {
    const found = name.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return name.startsWith(first) && name.endsWith(last) && position <= name.length - last.length;
}

/** Commenting out all that is under a heading leaves it without a value. */
function withoutEmptySections({ data, locate }: YamlFile): YamlFile {
  const isEmpty = (key: string, value: unknown): boolean => value === null && SECTIONS.includes(key);
  return { data: JSON.parse(JSON.stringify(data), (key, value) => (isEmpty(key, value) ? undefined : value)), locate };
}

/** A rule's condition is a SQL template, which reads its variables when it is rendered. */
function withVariables({ data, locate }: YamlFile, { vars }: Target): YamlFile {
  const rules = valueAt(data, ['alerts', 'rules']);
  const conditions = (Array.isArray(rules) ? rules : []).map((rule) => rule?.condition);
  const setConditions = (within: unknown, replacement: (condition: unknown) => unknown): void => {
    for (const [index, condition] of conditions.entries()) {
      if (condition)
        Object.assign(valueAt(within, ['alerts', 'rules', index]) as object, { condition: replacement(condition) });
    }
  };
  setConditions(data, () => '');
  const filled = interpolate({ data, locate }, vars);
  setConditions(filled.data, (condition) => condition);
  return filled;
}

function checkRules(dir: string, registry: Registry, { alerts, locate }: Operations, problems: Problems): void {
  const names = new Set(Object.keys(alerts.built_in));
  for (const [index, { name }] of alerts.rules.entries()) {
    if (names.has(name)) problems.add(locate('alerts', 'rules', index, 'name'), `there is already a rule "${name}"`);
    names.add(name);
  }
  const inAlerts = below(locate, 'alerts');
  const routes: (readonly [Partial<RuleSettings>, Locator])[] = [
    [alerts, inAlerts],
    ...Object.entries(alerts.built_in).map(([name, rule]) => [rule, below(inAlerts, 'built_in', name)] as const),
    ...alerts.rules.map((rule, index) => [rule, below(inAlerts, 'rules', index)] as const),
  ];
  const types = registry.connectors.filter(({ channel }) => channel);
  let channels: string[] | undefined;
  for (const [rule, at] of routes) {
    if (rule.escalate_to && rule.escalate_after === undefined)
      problems.add(at('escalate_to'), 'escalate_to needs escalate_after, such as 30m');
    for (const key of ['notify', 'escalate_to'] as const) {
      for (const name of rule[key] ?? []) {
        // A channel need only exist in some target, so that dev can stay silent while a misspelt name is still caught.
        channels ??= [...connectionTypesOfAllTargets(dir)]
          .filter(([, found]) => types.some(({ type }) => found.includes(type)))
          .map(([other]) => other);
        if (channels.includes(name)) continue;
        const message = `no target of profiles.yml has a ${typeNames(types)} connection "${name}"`;
        problems.add(at(key), message + didYouMean(name, channels));
      }
    }
  }
}
