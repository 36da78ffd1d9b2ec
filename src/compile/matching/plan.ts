import { identifier, literal } from '../../core/sql.js';
import type { Matching } from '../../project/matching-schema.js';
import { embedded } from '../sql-text.js';
import { wordRules } from './words.js';

/** What stands in a from clause for each input. */
interface MatchInputs {
  readonly rows: string;
  readonly reference: string;
  readonly overrides?: string;
  /** The column of the overrides that has the key, if that is not the reference's own. */
  readonly overrideKey?: string;
}

/** The reference column that overrides name. */
export function referenceKey({ key, output, name }: Matching): string {
  return key ?? Object.values(output)[0] ?? name.reference;
}

/** The values that the macros under macros/matching read. Every name and text in it is ready to stand in SQL. */
export function matchPlan(matching: Matching, inputs: MatchInputs): object {
  const { name, within, tiers, prefer } = matching;
  const outputs = Object.entries(matching.output);
  const key = referenceKey(matching);
  const tieBreakers = [
    key,
    name.reference,
    ...within.map(({ reference }) => reference),
    ...outputs.map(([, from]) => from),
  ];
  const firstWithWords = tiers.find((tier) => tier === 'normalized' || tier === 'similar');
  const steps = [...(inputs.overrides ? ['override'] : []), ...tiers];
  return {
    rows: inputs.rows,
    reference: inputs.reference,
    overrides: inputs.overrides ?? false,
    name: { source: identifier(name.source), reference: identifier(name.reference) },
    within: within.map(({ source, reference }, index) => ({
      source: identifier(source),
      reference: identifier(reference),
      key: `_within_${index + 1}`,
      given: `_given_${index + 1}`,
    })),
    within_keys: within.map((_pair, index) => `, _within_${index + 1}`).join(''),
    where: matching.where ? embedded(matching.where) : false,
    order: [
      ...(prefer ? [prefer.includes('--') ? `${prefer}\n` : prefer] : []),
      ...new Set(tieBreakers.map(identifier)),
    ],
    key: identifier(key),
    override_key: identifier(inputs.overrideKey ?? key),
    outputs: outputs.map(([column, from]) => ({ name: identifier(column), from: identifier(from) })),
    tiers: steps.map((tier, index) => ({
      name: tier,
      macro: `match_${tier}`,
      previous: steps[index - 1] ?? false,
      previous_names: index > 1 ? `match_after_${steps[index - 2]}` : 'match_names',
      names: index > 0 ? `match_after_${steps[index - 1]}` : 'match_names',
      starts_words: tier === firstWithWords,
    })),
    words: wordRules(matching),
    threshold: matching.threshold,
    margin: matching.margin,
    unmatched_flag: literal(matching.unmatched_flag),
    review_flag: literal(matching.review_flag),
  };
}
