import { z } from 'zod';
import { filledText, list, positiveCount, strict, text } from '../core/scalars.js';

const MOST_POINTS = 1000;

const name = z.string().regex(/^\w+$/, 'use only letters, digits and underscores');
const named = { name, label: filledText.optional(), description: text.optional() };
const model = filledText.describe("A model, as ref('name') or schema.name");

const measure = z.union(
  [
    filledText.transform((column) => ({ name: column, label: column })),
    strict({ name: filledText, label: filledText.optional() }).transform((column) => ({
      name: column.name,
      label: column.label ?? column.name,
    })),
  ],
  'expected a column, or its name and label',
);

const chartSchema = strict({
  ...named,
  model,
  type: z.enum(['bar', 'line']).default('bar'),
  x: filledText.optional().describe('The column along the bottom. Without it, each y is a bar'),
  y: z
    .union(
      [measure.transform((one) => [one]), z.array(measure).min(1, 'needs at least one column')],
      'expected a column, or a list of columns',
    )
    .describe('The columns to add up'),
  agg: z.enum(['sum', 'min', 'max', 'count']).default('sum'),
  series: filledText.optional().describe('A column that gives each of its values a colour'),
  split_by: filledText.optional().describe('A column whose values are never added together, such as the currency'),
  filter: filledText.optional().describe('A SQL condition that picks the rows'),
  last: positiveCount
    .pipe(z.number().max(MOST_POINTS, `must be ${MOST_POINTS} or less`))
    .default(60)
    .describe('How many of the highest values of x to show'),
});

const endpointSchema = strict({
  ...named,
  name: name.describe('It is served as /api/models/<name>'),
  model,
  unique_key: list
    .pipe(z.array(z.string()).min(1, 'needs at least one column'))
    .describe('The columns that tell its rows apart. Pages follow their order'),
  columns: list.optional().describe('The only columns to serve, beside the key. By default, all'),
});

export const exposureSchema = strict({
  ...named,
  type: z.enum(['dashboard', 'notebook', 'analysis', 'ml', 'application']).default('dashboard'),
  maturity: z.enum(['high', 'medium', 'low']).optional(),
  url: filledText.optional(),
  owner: strict({ name: text.optional(), email: text.optional() }).optional(),
  depends_on: z.array(filledText).default([]).describe('What it reads beside the models of its charts and endpoints'),
  charts: z.array(chartSchema).default([]).describe('Shown by bluebill serve'),
  endpoints: z.array(endpointSchema).default([]).describe('Models whose rows the JSON API serves'),
  tags: list.optional(),
  meta: z.unknown().optional(),
  config: strict({ tags: list.optional(), meta: z.unknown().optional() }).optional(),
});

export type ExposureProperties = z.output<typeof exposureSchema>;
export type ChartProperties = z.output<typeof chartSchema>;
export type EndpointProperties = z.output<typeof endpointSchema>;
