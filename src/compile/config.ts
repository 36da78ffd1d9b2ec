import { z } from 'zod';
import { count, filledText, flag, list, strict, text } from '../core/scalars.js';

const common = { enabled: flag.default(true), tags: list.default([]), meta: z.unknown().optional() };

// A hook is SQL, so its commas do not split it.
const hooks = z
  .union([z.array(z.string()), z.string()], 'expected SQL, or a list of SQL statements')
  .transform((value) => [value].flat())
  .default([]);

export const modelConfigSchema = strict({
  ...common,
  materialized: z.enum(['view', 'table', 'ephemeral', 'incremental', 'external', 'snapshot']).default('view'),
  pre_hook: hooks,
  post_hook: hooks,
  contract: z.union([flag, strict({ enforced: flag }).transform(({ enforced }) => enforced)]).default(false),
  unique_key: list.default([]),
  partition_by: list.default([]),
  incremental_strategy: z.enum(['append', 'merge', 'delete+insert', 'insert_overwrite']).optional(),
  on_schema_change: z.enum(['append_new_columns', 'sync_all_columns', 'fail', 'ignore']).default('append_new_columns'),
  deleted_when: filledText.optional(),
  merge_update_columns: list.optional(),
  merge_exclude_columns: list.default([]),
  full_refresh: flag.optional(),
  location: filledText.optional(),
  format: z.enum(['parquet', 'csv']).optional(),
  escape_formulas: flag.default(true),
  strategy: z.enum(['timestamp', 'check']).optional(),
  updated_at: filledText.optional(),
  check_cols: list.default(['all']),
  hard_deletes: z.enum(['ignore', 'invalidate', 'new_record']).default('ignore'),
});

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

export type ModelConfig = z.output<typeof modelConfigSchema>;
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

export function incrementalStrategy(config: ModelConfig): NonNullable<ModelConfig['incremental_strategy']> {
  if (config.incremental_strategy) return config.incremental_strategy;
  return config.unique_key.length > 0 ? 'merge' : 'append';
}

/** Settings that are each valid, but do not work together. */
export function configConflicts(config: ModelConfig): string[] {
  const { materialized, unique_key, partition_by } = config;
  const strategy = materialized === 'incremental' ? incrementalStrategy(config) : undefined;
  const conflicts: [boolean, string][] = [
    [
      (strategy === 'merge' || strategy === 'delete+insert') && unique_key.length === 0,
      `${strategy} needs a unique_key`,
    ],
    [strategy === 'insert_overwrite' && partition_by.length === 0, 'insert_overwrite needs partition_by'],
    [strategy === 'append' && unique_key.length > 0, 'append would ignore unique_key; use merge, or remove the key'],
    [
      strategy === 'append' && !config.incremental_strategy && partition_by.length > 0,
      'partition_by needs incremental_strategy="insert_overwrite"',
    ],
    [
      config.deleted_when !== undefined && (strategy ?? 'append') === 'append',
      'deleted_when needs an incremental model with a unique_key or partition_by',
    ],
    [materialized === 'external' && !config.location, 'an external model needs a location'],
    [materialized === 'snapshot' && unique_key.length === 0, 'a snapshot needs a unique_key'],
    [materialized === 'snapshot' && !config.strategy, 'a snapshot needs strategy "timestamp" or "check"'],
    [config.strategy === 'timestamp' && !config.updated_at, 'the timestamp strategy needs updated_at'],
    [
      materialized === 'ephemeral' && (config.contract || config.pre_hook.length + config.post_hook.length > 0),
      'an ephemeral model is never built, so it can have no hooks or contract',
    ],
  ];
  return thatApply(conflicts);
}

/** A model that reads `{{changes}}` starts over whenever it cannot follow them, so it is no more than its query. */
export function followerConflicts(config: ModelConfig): string[] {
  const isKeyed = config.materialized === 'incremental' && incrementalStrategy(config) !== 'append';
  const { pre_hook, post_hook, merge_update_columns = [], merge_exclude_columns, full_refresh } = config;
  return thatApply([
    [!isKeyed, '{{changes}} needs materialized="incremental", with a unique_key or insert_overwrite'],
    [pre_hook.length + post_hook.length > 0, 'a model that reads {{changes}} can have no hooks'],
    [
      merge_update_columns.length + merge_exclude_columns.length > 0,
      'a model that reads {{changes}} replaces whole rows; take the columns to keep from {{self}}',
    ],
    [full_refresh !== undefined, 'a model that reads {{changes}} is rebuilt when it has to be; remove full_refresh'],
  ]);
}

function thatApply(conflicts: readonly (readonly [applies: boolean, message: string])[]): string[] {
  return conflicts.filter(([applies]) => applies).map(([, message]) => message);
}

/** The columns by which new rows replace stored ones. */
export function replacedBy(config: ModelConfig): readonly string[] {
  return incrementalStrategy(config) === 'insert_overwrite' ? config.partition_by : config.unique_key;
}
