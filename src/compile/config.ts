import { z } from 'zod';
import { count, filledText, flag, list, strict, text } from '../core/scalars.js';

const common = { enabled: flag.default(true), tags: list.default([]), meta: z.unknown().optional() };

// A hook is SQL, so its commas do not split it.
const hooks = z
  .union([z.array(z.string()), z.string()], 'expected SQL, or a list of SQL statements')
  .transform((value) => [value].flat())
  .default([]);

/** The settings that any model has. A materialization adds its own after these, and checksums depend on the order. */
export const modelSettings = {
  ...common,
  materialized: z.string(),
  pre_hook: hooks,
  post_hook: hooks,
  contract: z.union([flag, strict({ enforced: flag }).transform(({ enforced }) => enforced)]).default(false),
  unique_key: list.default([]),
  partition_by: list.default([]),
};

/** For a view that Bluebill generates. The manifest shows it with the defaults that a hand-written view has. */
export const generatedViewSchema = strict(modelSettings).transform((config) => ({
  ...config,
  on_schema_change: 'append_new_columns',
  merge_exclude_columns: [],
  escape_formulas: true,
  check_cols: ['all'],
  hard_deletes: 'ignore',
}));

export const seedConfigSchema = strict({
  ...common,
  column_types: z.record(z.string(), filledText).default({}),
  delimiter: filledText.optional(),
});

/** What YAML may configure on a model that a contract generates. */
export const generatedConfigSchema = strict({ tags: common.tags, meta: common.meta });

const THRESHOLD = /^\s*(>=|<=|!=|<>|>|<|==?)\s*(\d+)\s*$/;
const threshold = text.pipe(z.string().regex(THRESHOLD, 'expected a comparison such as ">10"')).default('!=0');

export const testConfigSchema = strict({
  ...common,
  severity: z.preprocess((value) => String(value).toLowerCase(), z.enum(['error', 'warn'])).default('error'),
  where: filledText.optional(),
  warn_if: threshold,
  error_if: threshold,
  limit: count.default(10_000),
  store_failures: flag.default(true),
});

export type ModelConfig = z.output<z.ZodObject<typeof modelSettings>> & { readonly full_refresh?: boolean };
export type SeedConfig = z.output<typeof seedConfigSchema>;
export type TestConfig = z.output<typeof testConfigSchema>;

export function meetsThreshold(failures: number, condition: string): boolean {
  const [, operator = '', written] = THRESHOLD.exec(condition) ?? [];
  const limit = Number(written);
  if (operator === '!=' || operator === '<>') return failures !== limit;
  return (
    (operator.includes('>') && failures > limit) ||
    (operator.includes('<') && failures < limit) ||
    (operator.includes('=') && failures === limit)
  );
}
