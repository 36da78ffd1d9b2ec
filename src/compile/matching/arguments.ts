import { filledText, splitList, strict } from '../../core/scalars.js';
import { matchingSchema } from '../../project/matching-schema.js';
import { explainIssues } from '../../project/validate.js';
import { matchPlan } from './plan.js';

const argumentsSchema = strict({ ...matchingSchema.shape, rows: filledText });

export const MATCH_ARGUMENTS: readonly string[] = Object.keys(argumentsSchema.shape);

/** The plan for `{{> match …}}`, whose arguments are the keys of a contract's `matching`, written flat. */
export function planFromArguments(given: Readonly<Record<string, unknown>>): object {
  const { name, within, output, tiers } = given;
  const data = {
    ...given,
    name: name === undefined ? undefined : pairs(name)[0],
    within: pairs(within ?? []),
    output: output === undefined ? undefined : Object.fromEntries(pairs(output).map(Object.values)),
    tiers: tiers === undefined ? undefined : items(tiers),
  };
  const parsed = argumentsSchema.safeParse(data);
  if (parsed.success) return matchPlan(parsed.data, parsed.data);
  // The renderer names the calling model's file for an error that has no position of its own.
  const problems = explainIssues(parsed.error.issues, { data, locate: () => ({ file: '' }) });
  throw new Error(`in {{> match}}, ${problems.map(({ message }) => message).join('; ')}`);
}

function items(value: unknown): string[] {
  return Array.isArray(value) ? value.map(String) : splitList(String(value));
}

/** Reads `a = b, c`, where a lone name stands for both sides. */
function pairs(value: unknown): { source: string; reference: string }[] {
  return items(value).map((item) => {
    const [source = '', ...rest] = item.split('=');
    return { source: source.trim(), reference: (rest.length > 0 ? rest.join('=') : source).trim() };
  });
}
