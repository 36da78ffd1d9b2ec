import { z } from 'zod';
import { count, filledText, flag, list, strict, text } from '../core/scalars.js';
import { exposureSchema } from './exposure-schema.js';

const anyKeys = z.record(z.string(), z.unknown());

/** `unique`, or `{ accepted_values: { values: [...] } }`. The compiler checks each test's own arguments. */
export const testListSchema = z.array(z.union([z.string(), anyKeys], 'expected the name of a test'));

const described = { description: text.optional(), meta: z.unknown().optional(), tags: list.optional() };
const tested = { data_tests: testListSchema.optional(), tests: testListSchema.optional() };

const constraintSchema = strict({
  type: z.enum(['not_null', 'unique', 'primary_key', 'check']),
  name: filledText.optional(),
  expression: filledText.optional(),
  columns: list.optional(),
});

const columnSchema = strict({
  name: filledText,
  data_type: filledText.optional(),
  constraints: z.array(constraintSchema).optional(),
  quote: flag.optional(),
  config: anyKeys.optional(),
  ...described,
  ...tested,
});

const modelSchema = strict({
  name: filledText.describe('schema.name, or the bare name when it is unique'),
  config: anyKeys.optional(),
  columns: z.array(columnSchema).default([]),
  constraints: z.array(constraintSchema).optional(),
  ...described,
  ...tested,
});

const age = strict({ count, period: z.enum(['minute', 'hour', 'day']) });
const freshnessKeys = {
  loaded_at_field: filledText.optional().describe("A SQL expression; without it, the newest file's time"),
  freshness: strict({ warn_after: age.nullish(), error_after: age.nullish(), filter: filledText.optional() }).nullish(),
};
const sourceKeys = { ...freshnessKeys, config: strict({ ...freshnessKeys, ...described }).optional(), ...described };

const sourceTableSchema = strict({
  name: filledText,
  identifier: filledText.optional(),
  path: filledText.optional().describe('A file or glob, absolute or relative to the project'),
  external: strict({ location: filledText }).optional(),
  format: z.enum(['parquet', 'csv']).optional().describe('By default, from the extension'),
  hive_partitioning: flag.default(false),
  columns: z.array(columnSchema).default([]),
  ...sourceKeys,
  ...tested,
});

const sourceSchema = strict({
  name: filledText,
  schema: filledText.optional(),
  loader: text.optional(),
  path: filledText.optional().describe("A path for every table, with {name} for the table's name"),
  tables: z.array(sourceTableSchema).default([]),
  ...sourceKeys,
});

const fixtureKeys = {
  format: z.enum(['dict', 'csv', 'sql']).optional(),
  rows: z.union([z.array(anyKeys), z.string()], 'expected a list of rows, or CSV or SQL text').optional(),
  fixture: filledText.optional().describe('A CSV or SQL file in tests/fixtures, without its extension'),
};
const fixtureSchema = strict(fixtureKeys);

const unitTestSchema = strict({
  name: filledText,
  model: filledText,
  config: strict(described).optional(),
  overrides: strict({
    vars: anyKeys.optional(),
    env_vars: z.record(z.string(), text).optional(),
    macros: strict({ is_incremental: flag.optional() }).optional(),
  }).optional(),
  given: z.array(strict({ input: filledText, ...fixtureKeys })).default([]),
  expect: fixtureSchema,
  ...described,
});

export const contractUnitTestSchema = strict({
  name: filledText,
  given: z
    .array(
      strict({ file: filledText.optional().describe('The name that the delivery arrives under'), content: z.string() }),
    )
    .min(1, 'needs at least one delivery'),
  expect: strict({
    ...fixtureKeys,
    lines: fixtureSchema.optional(),
    quarantine: fixtureSchema.optional().describe('Without this, nothing may be quarantined'),
  }),
  ...described,
});

export const propertiesSchema = strict({
  version: text.optional(),
  models: z.array(modelSchema).default([]),
  seeds: z.array(modelSchema).default([]),
  snapshots: z.array(modelSchema.extend({ relation: filledText.optional() })).default([]),
  sources: z.array(sourceSchema).default([]),
  unit_tests: z.array(unitTestSchema).default([]),
  exposures: z.array(exposureSchema).default([]),
});

export type Properties = z.output<typeof propertiesSchema>;
export type ModelProperties = z.output<typeof modelSchema>;
export type ColumnProperties = z.output<typeof columnSchema>;
export type Constraint = z.output<typeof constraintSchema>;
export type TestList = z.output<typeof testListSchema>;
export type Fixture = z.output<typeof fixtureSchema>;
export type UnitTestProperties = z.output<typeof unitTestSchema>;
export type ContractUnitTest = z.output<typeof contractUnitTestSchema>;
