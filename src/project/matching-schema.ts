import { z } from 'zod';
import { filledText, list, splitList, strict } from '../core/scalars.js';

const TIERS = ['exact', 'normalized', 'contains', 'partial', 'similar'] as const;

/** What matching adds to each row, after the `output` columns. */
export const MATCH_COLUMNS: readonly string[] = ['match_type', 'match_score', 'data_quality_flags'];

const TITLES = splitList(
  'Mr, Mrs, Ms, Miss, Mx, Dr, Prof, Sir, Dame, Rev, Herr, Frau, Fru, Sra, CFP, CFA, CPA, MBA, Ph.D.',
);
const SUFFIXES = splitList(`AB, publ, HB, KB, A/S, ASA, ApS, Oy, Oyj, S.A., S.A.U., S.L., S.L.U., Lda, S.p.A., S.r.l.,
  S.A.S., S.à r.l., GmbH, AG, B.V., N.V., Ltd, Limited, Pty, PLC, LLC, LLP, Inc, Corp, Co`);

const columnPair = strict({
  source: filledText.describe('A column of the rows'),
  reference: filledText.describe('A column of the reference'),
});

const FRACTION = 'expected a number from 0 to 1';
const fraction = z.number(FRACTION).min(0, FRACTION).max(1, FRACTION);

const tiers = z
  .array(z.enum(TIERS))
  .min(1, 'needs at least one tier')
  .refine((names) => new Set(names).size === names.length, 'name each tier once');

const output = z.record(z.string(), filledText).check((context) => {
  const refuse = (message: string, ...path: string[]): void =>
    void context.issues.push({ code: 'custom', input: context.value, message, path });
  const names = Object.keys(context.value);
  if (names.length === 0) refuse('output needs at least one column, such as matched_code: code');
  for (const name of names) {
    if (name.startsWith('_') || MATCH_COLUMNS.includes(name.toLowerCase()))
      refuse(`the name "${name}" is kept for a column that Bluebill adds; choose another`, name);
  }
});

export const matchingSchema = strict({
  reference: filledText.describe('The seed, model or source that holds the known names'),
  name: columnPair,
  within: z.array(columnPair).default([]).describe('Columns that must be equal, ignoring case and outer spaces'),
  where: filledText.optional().describe('A SQL condition that picks the reference rows'),
  prefer: filledText.optional().describe('A SQL order over the reference. Among equal matches the first wins'),
  tiers: tiers.default(['exact', 'contains', 'partial']).describe('Tried in this order'),
  output: output.describe('Each new column, and the reference column that fills it'),
  key: filledText.optional().describe('The reference column that overrides name. The first output by default'),
  overrides: filledText.optional().describe('A seed or model that pins or forbids matches'),
  unmatched_flag: filledText.default('NOT_MATCHED'),
  review_flag: filledText.default('NEEDS_REVIEW').describe('For a near tie, or a pin that cannot be followed'),
  titles: list.default(TITLES).describe('Words that the normalized and similar tiers ignore anywhere in a name'),
  suffixes: list.default(SUFFIXES).describe('Company forms that they ignore at the end of a name'),
  threshold: fraction.default(0.78).describe('The least score that the similar tier accepts'),
  margin: fraction.default(0.05).describe('How far its best candidate must lead the next'),
});

export type Matching = z.output<typeof matchingSchema>;
