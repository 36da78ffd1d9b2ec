import { z } from 'zod';
import { count, filledText, flag, list, strict, text } from '../core/scalars.js';
import { columnType } from './column-type.js';
import { matchingSchema } from './matching-schema.js';
import { contractUnitTestSchema, testListSchema } from './properties-schema.js';

const timezone = z.string().check((context) => {
  try {
    new Intl.DateTimeFormat('en', { timeZone: context.value });
  } catch {
    const message = `unknown time zone "${context.value}"; use a name such as Europe/Stockholm`;
    context.issues.push({ code: 'custom', input: context.value, message });
  }
});

const omit = flag.optional().describe('Leaves out what a base has under this name');

const mappingSchema = strict({
  source_column: z
    .union([filledText, z.array(filledText).min(1, 'needs at least one name')], 'expected a name, or a list of names')
    .optional()
    .describe('A delivered column, found by name. A list gives the names that it may have'),
  value: text.optional().describe('A constant'),
  expression: filledText.optional().describe('SQL over the typed columns above'),
  target_column: filledText.describe('A plain name, or a path such as Invoice.itemList.item[].amount'),
  target_type: columnType,
  source_type: filledText
    .optional()
    .describe(
      'epoch_days, epoch_seconds, epoch_millis or epoch_micros for counts since 1970; double for binary floats',
    ),
  description: text.optional(),
  required: flag.default(false).describe('A row without this value is quarantined'),
  personal: flag.optional().describe('The erase command blanks it'),
  default: text.nullable().optional().describe('Stands in for an empty value, and lets the column be absent'),
  format: filledText.optional().describe('A date format such as %d/%m/%Y or dd/MM/yyyy'),
  date_order: z.enum(['dmy', 'mdy', 'ymd']).optional(),
  round: z.union([flag, count], 'expected true, or a number of decimals').default(false),
  source_timezone: timezone.optional(),
  timezone: timezone.optional(),
  data_tests: testListSchema.optional(),
  omit,
})
  .meta({ required: ['target_column'] })
  .transform(({ source_column, ...mapping }) => ({ ...mapping, ...sourceNames(source_column) }));

/** The first name is the one that the column has in bronze. */
function sourceNames(written?: string | readonly string[]): { source_column?: string; aliases?: string[] } {
  if (typeof written !== 'object') return written === undefined ? {} : { source_column: written };
  return { source_column: written[0], aliases: written.slice(1).map((name) => name.trim()) };
}

const ruleSchema = strict({
  name: filledText,
  check: filledText.describe('A SQL condition over the typed columns. NULL passes'),
  on_fail: z.enum(['quarantine', 'warn', 'fail']).default('quarantine'),
  description: text.optional(),
  omit,
}).meta({ required: ['name'] });

/** An editor sees one file at a time, so it can ask for these only in a file that has no base. */
const COMPLETE = {
  required: ['document_type', 'mappings'],
  properties: {
    mappings: { type: 'array', items: { type: 'object', required: ['target_type'] } },
    rules: { type: 'array', items: { type: 'object', required: ['check'] } },
  },
};

export const contractSchema = strict({
  extends: list.optional().describe('Files whose mappings, rules and settings this one starts from'),
  version: text.optional(),
  description: text.optional(),
  domain: filledText.default('billing'),
  document_type: filledText,
  region: filledText.optional(),
  entity_code: filledText.optional(),
  feed: filledText.optional().describe('Tells apart several feeds of one document and entity'),
  mappings: z.array(mappingSchema).min(1, 'needs at least one mapping'),
  rules: z.array(ruleSchema).default([]),
  cdc: strict({
    mode: z.enum(['latest', 'append', 'latest_file']).default('latest'),
    key: list.optional().describe('external_id by default, in mode latest'),
    on_changed_file: z.enum(['replace', 'add']).optional().describe('In mode append, for a file that was rewritten'),
    on_duplicate_file: z
      .enum(['skip', 'add'])
      .default('skip')
      .describe('In mode append, for a copy of an earlier file under another name'),
    sequence_by: list.default([]).describe('The highest value wins'),
    deleted_when: filledText.optional().describe('A SQL condition over the typed columns'),
    log_restarts: z
      .union(
        [z.literal('none'), z.array(z.iso.datetime({ offset: true }))],
        'expected none, or a list of times such as 2025-01-31T04:00:00Z',
      )
      .default([])
      .describe(
        "For change events: the times from which the source's log positions started lower, as after a failover",
      ),
    history: flag.default(false),
  })
    .transform(({ key, ...cdc }) => ({ ...cdc, key: key ?? (cdc.mode === 'latest' ? ['external_id'] : []) }))
    .prefault({}),
  schema: strict({
    on_new_column: z.enum(['warn', 'fail', 'ignore']).default('warn'),
    ignore_columns: list.default([]).describe('Delivered columns that are left unmapped on purpose'),
  }).prefault({}),
  matching: matchingSchema.optional().describe('Looks up each row by name in a reference'),
  data_tests: testListSchema.optional().describe('Tests of the silver table'),
  unit_tests: z.array(contractUnitTestSchema).default([]),
  meta: z.unknown().optional(),
}).meta({ required: [], anyOf: [{ required: ['extends'] }, COMPLETE] });

export type Contract = z.output<typeof contractSchema>;
export type Mapping = z.output<typeof mappingSchema>;

/** Every name under which a mapping's column may be delivered. */
export function deliveredNames({ source_column, aliases = [] }: Mapping): string[] {
  return source_column === undefined ? [] : [source_column.trim(), ...aliases];
}
