import { z } from 'zod';
import type { Chart } from '../../compile/exposures.js';
import { ConfigError, plural } from '../../core/diagnostics.js';
import { SqlError } from '../../core/session.js';
import { identifier, relation } from '../../core/sql.js';
import { checkedColumns, columnNamed } from '../exposed.js';
import { HttpError, jsonRoute } from '../route.js';

const MOST_VALUES = 20_000;
const MOST_SERIES = 24;

const chartSchema = z.object({
  type: z.enum(['bar', 'line']),
  is_stacked: z.boolean(),
  x_name: z.string(),
  x_type: z.string(),
  split_name: z.string().optional(),
  points: z
    .array(
      z.object({
        split: z.string().nullable(),
        x: z.string().nullable(),
        series: z.string().nullable(),
        value: z.string().nullable().describe('Exact. Null when a row that belongs to a sum has no value'),
      }),
    )
    .describe('In the order of split, then x'),
});

export type ChartData = z.output<typeof chartSchema>;

/** Gives the split, x and series, then each y. */
function chartSql({ model, x, y, agg, series, split_by, filter, last }: Chart): string {
  const groups = [split_by, x, series].map(
    (name, index) => `${name === undefined ? 'null' : identifier(name)} as _group_${index}`,
  );
  const values = y.map(({ name }) => {
    const value = `${agg}(${identifier(name)})`;
    // A sum of only the rows that have a value would look right and be wrong.
    return agg === 'sum' ? `case when count(${identifier(name)}) = count(*) then ${value} end` : value;
  });
  return `
    from (
      select ${[...groups, ...values].join(', ')}
      from ${relation(model)}
      where ${filter ?? 'true'}
      group by 1, 2, 3
    )
    qualify dense_rank() over (partition by _group_0 order by _group_1 desc nulls first) <= ${last}
    order by 1, 2, 3
    limit ${MOST_VALUES + 1}`;
}

export const chartRoute = jsonRoute({
  path: '/api/charts/{exposure}/{chart}',
  summary: "A declared chart's values",
  isInternal: true,
  params: z.object({ exposure: z.string(), chart: z.string() }),
  response: chartSchema,
  answer({ compiled, params, read }) {
    const chart = compiled.exposures
      .find(({ name }) => name === params.exposure)
      ?.charts.find(({ name }) => name === params.chart);
    if (!chart) throw new HttpError(404, `there is no chart "${params.chart}" in an exposure "${params.exposure}"`);
    const refuse = (key: string, message: string): ConfigError => new ConfigError([{ at: chart.locate(key), message }]);
    return read(async (session) => {
      const columns = await checkedColumns(session, chart);
      const { rows } = await session.text(chartSql(chart)).catch((error) => {
        throw chart.filter && error instanceof SqlError && error.kind === 'query'
          ? refuse('filter', error.message)
          : error;
      });
      if (rows.length * chart.y.length > MOST_VALUES)
        throw refuse('name', `the chart has over ${plural(MOST_VALUES, 'value')}; lower last, or add a filter`);
      if (new Set(rows.map(([, , series]) => series)).size > MOST_SERIES)
        throw refuse('series', `"${chart.series}" has over ${MOST_SERIES} values; add a filter, or use split_by`);
      const hasX = chart.x !== undefined;
      const points = rows.flatMap(([split = null, x = null, series = null, ...values]) =>
        chart.y.map(({ label }, index) => ({
          split,
          x: hasX ? x : label,
          series: chart.series === undefined ? (hasX ? label : chart.agg) : series,
          value: values[index] ?? null,
        })),
      );
      return {
        type: chart.type,
        is_stacked:
          chart.type === 'bar' && ['sum', 'count'].includes(chart.agg) && (chart.series !== undefined || !hasX),
        x_name: chart.x ?? '',
        x_type: columnNamed(columns, chart.x ?? '')?.type ?? 'VARCHAR',
        split_name: chart.split_by,
        points,
      };
    });
  },
});
