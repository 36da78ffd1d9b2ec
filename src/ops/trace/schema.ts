import { z } from 'zod';

const values = z.record(z.string(), z.string().nullable()).describe('By column, as exact text');
const columns = z.array(z.object({ name: z.string(), type: z.string() }));
const delivery = { feed: z.string(), file: z.string(), delivery_id: z.int(), landed_at: z.string().nullable() };

const versionSchema = z.object({
  ...delivery,
  state: z.enum(['current', 'deleted', 'superseded', 'unpublished']),
  reason: z.string().describe('Why it won or lost'),
  values,
  rows: z.array(z.object({ source_row: z.int(), line: values, delivered: values })),
});

const rejectSchema = z.object({
  ...delivery,
  source_row: z.int(),
  source_line: z.int().nullable().describe("The file's own line, or a workbook's row"),
  column_name: z.string().nullable(),
  value: z.string().nullable(),
  reason: z.string(),
  record: z.string().nullable(),
  resolved_by: z.int().nullable().describe('The delivery that made it good'),
  dismissed_by: z.int().nullable().describe('The decision that dismissed it'),
});

const pushSchema = z.object({
  at: z.string(),
  run_id: z.int().nullable(),
  account: z.string(),
  record_type: z.string().nullable(),
  external_id: z.string().nullable(),
  internal_id: z.string().nullable(),
  action: z.string().nullable(),
  status: z.string(),
  code: z.string().nullable(),
  message: z.string().nullable(),
  amount: z.string().nullable(),
  currency: z.string().nullable(),
});

const decisionSchema = z.object({
  decision_id: z.int(),
  kind: z.string(),
  summary: z.string(),
  reason: z.string(),
  decided_by: z.string(),
  decided_at: z.string(),
  undone_by: z.int().nullable(),
  is_applied: z.boolean().describe('False until a run has taken it in'),
});

const recordSchema = z.object({
  document: z.string(),
  entity: z.string().nullable(),
  key: values,
  mode: z.string(),
  state: z.enum(['current', 'deleted', 'superseded', 'quarantined', 'unpublished', 'withdrawn']),
  summary: z.string(),
  rule: z.string().describe('How this document chooses among versions'),
  columns,
  line_columns: columns,
  versions: z.array(versionSchema).describe('The winner first'),
  rejects: z.array(rejectSchema),
  decisions: z.array(decisionSchema).describe('Oldest first'),
  push: z.array(pushSchema).nullable().describe('Newest first. Null for a document that is not pushed'),
});

export const traceSchema = z.object({
  id: z.array(z.string()),
  records: z.array(recordSchema),
  mentions: z.array(rejectSchema).describe('Quarantined rows without a readable key, whose text holds the id'),
  notes: z.array(z.string()).describe('What could not be searched, or was left out'),
});

export type Trace = z.output<typeof traceSchema>;
export type TracedRecord = z.output<typeof recordSchema>;
export type TracedVersion = z.output<typeof versionSchema>;
export type TracedReject = z.output<typeof rejectSchema>;
export type TracedDecision = z.output<typeof decisionSchema>;
export type TracedPush = z.output<typeof pushSchema>;
export type Values = z.output<typeof values>;
