import { compileQuery } from '../../compile/ad-hoc.js';
import type { CompiledProject } from '../../compile/compiled.js';
import { codeOnly } from '../../compile/sql-text.js';
import { ConfigError, messageOf, Problems, plural } from '../../core/diagnostics.js';
import type { Session } from '../../core/session.js';
import { watchSilence } from '../../core/silence.js';
import { identifier, subquery } from '../../core/sql.js';
import { didYouMean } from '../../core/suggest.js';
import type { CustomRule } from '../../project/operations-schema.js';
import { readWarehouse } from '../../store/open.js';
import type { Finding, RuleResult } from '../../store/state/alerts.js';

const MOST_SUBJECTS = 1000;
const IS_QUERY = /^\s*(select|from|with|values|pivot|unpivot)\b/i;

export interface CompiledRule {
  readonly rule: CustomRule;
  readonly sql: string;
}

/** Renders the project's own rules. Throws a ConfigError with every problem, before anything has run. */
export function compileCustomRules(compiled: CompiledProject): CompiledRule[] {
  const { alerts, locate } = compiled.project.operations;
  const problems = new Problems();
  const customRules = alerts.rules.flatMap((rule, index) => {
    if (!rule.enabled) return [];
    try {
      const query = IS_QUERY.test(codeOnly(rule.condition)) ? rule.condition : `select\n${rule.condition}`;
      return { rule, sql: compileQuery(compiled, query) };
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      for (const { message } of error.diagnostics) problems.add(locate('alerts', 'rules', index, 'condition'), message);
      return [];
    }
  });
  problems.throwIfAny();
  return customRules;
}

/** A rule that cannot be answered is an alert itself, and its own alerts stay as they are. */
export async function evaluateCustomRules(
  customRules: readonly CompiledRule[],
  { project }: CompiledProject,
  signal?: AbortSignal,
): Promise<RuleResult[]> {
  const results: RuleResult[] = [];
  const broken: Finding[] = [];
  for (const customRule of customRules) {
    const { name, timeout } = customRule.rule;
    const limit = watchSilence(timeout, () => new Error(`it took over ${timeout / 1000}s; raise its timeout`), signal);
    try {
      const findings = await readWarehouse(project.target, (session) => findingsOf(customRule, session), limit.signal);
      results.push({ rule: name, findings });
    } catch (error) {
      signal?.throwIfAborted();
      broken.push({ subject: name, message: `its condition cannot be checked: ${messageOf(error)}` });
    } finally {
      limit.stop();
    }
  }
  return [...results, { rule: 'rule_failed', findings: broken }];
}

async function findingsOf({ rule, sql }: CompiledRule, session: Session): Promise<Finding[]> {
  const columns = await session.describe(sql);
  const names = columns.map(({ name }) => name);
  const positionOf = (name: string): number => {
    const position = names.findIndex((known) => known.toLowerCase() === name.toLowerCase());
    if (position < 0) throw new Error(`it gives no column "${name}"${didYouMean(name, names)}`);
    return position;
  };
  const keys = rule.subject.map(positionOf);
  const fill = (row: readonly (string | null)[]): string | undefined =>
    rule.message?.replace(/\{(\w+)\}/g, (_all, name: string) => row[positionOf(name)] ?? 'NULL');
  // A misspelt column must show now, not on the day that the rule fires.
  fill([]);

  // `select count(*) > 5` always gives a row, so a lone boolean is read as the condition itself.
  const isBoolean = columns.length === 1 && columns[0]?.type === 'BOOLEAN';
  const by = keys.length > 0 ? `partition by ${keys.map((key) => identifier(names[key] ?? '')).join(', ')}` : '';
  const { rows } = await session.text(`
    select _found.*, count(*) over (${by})
    from ${subquery(sql)} as _found ${isBoolean ? 'where #1' : ''}
    qualify row_number() over (${by} order by _found) = 1
    order by _found
    limit ${MOST_SUBJECTS + 1}`);
  if (rows.length > MOST_SUBJECTS)
    throw new Error(`it gives over ${plural(MOST_SUBJECTS, 'subject')}; name fewer columns in subject`);

  return rows.map((row) => {
    const values = isBoolean ? [] : names.map((name, index) => `${name} = ${row[index] ?? 'NULL'}`);
    const described = [rule.description, values.join(', ')].filter(Boolean).join(': ') || rule.condition.trim();
    const others = Number(row.at(-1)) - 1;
    return {
      subject: keys.map((key) => row[key] ?? 'NULL').join('/'),
      message: (fill(row) ?? described) + (others > 0 ? ` (and ${plural(others, 'more row')})` : ''),
    };
  });
}
