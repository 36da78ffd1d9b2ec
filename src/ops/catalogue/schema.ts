import { z } from 'zod';

const columnSchema = z.object({
  name: z.string(),
  type: z.string().optional().describe('Absent until the model is built or documents it'),
  description: z.string().optional(),
  inputs: z.array(z.object({ node: z.string(), column: z.string() })).describe('The columns that it is made from'),
  is_copy: z.boolean().describe("Its values are its inputs' own, unchanged"),
  rule: z.string().optional().describe("How it is made, in the contract's words"),
  line: z.int().optional().describe("The line of the node's file that works it out"),
  unresolved: z.string().optional().describe('Why inputs may lack something'),
});

const nodeSchema = z.object({
  name: z.string(),
  kind: z.enum([
    'feed',
    'bronze',
    'standard',
    'silver',
    'model',
    'seed',
    'source',
    'ops',
    'push',
    'reconciliation',
    'exposure',
  ]),
  caption: z.string().describe('Its materialization, or the kind of its connection'),
  file: z.string(),
  fqn: z.array(z.string()),
  tags: z.array(z.string()),
  description: z.string().optional(),
  config: z.record(z.string(), z.unknown()).optional(),
  facts: z.record(z.string(), z.string()),
  depends_on: z.array(z.string()).describe('What a run builds before it'),
  reads: z.array(z.string()).describe('Those of them that its values come from'),
  columns: z.array(columnSchema),
  tests: z.array(z.object({ name: z.string(), type: z.string(), file: z.string() })),
});

export const catalogueSchema = z.object({ project: z.string(), target: z.string(), nodes: z.array(nodeSchema) });

export const codeSchema = z.object({
  files: z.array(z.object({ file: z.string(), text: z.string() })),
  compiled: z.string().optional(),
});

export type Catalogue = z.output<typeof catalogueSchema>;
export type CatalogueNode = z.output<typeof nodeSchema>;
export type CatalogueColumn = z.output<typeof columnSchema>;
export type Code = z.output<typeof codeSchema>;
