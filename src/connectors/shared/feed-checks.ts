import { z } from 'zod';
import { count, duration } from '../../core/scalars.js';
import type { Feed } from '../../project/feeds.js';
import type { FeedProblem } from '../../project/registry.js';

export const lookBack = z
  .union(
    [
      count.transform((amount) => ({ kind: 'number' as const, amount })),
      duration.transform((amount) => ({ kind: 'time' as const, amount })),
    ],
    'expected a duration such as 10m, or a number',
  )
  .optional()
  .describe('How far before the last value to start again. By default 10m for times and 1000 for numbers');

export type LookBack = z.output<typeof lookBack>;

/** `key` names the block that says what to extract. */
export function extractionProblems(
  { source, contract }: Feed,
  key: string,
  block: { incremental?: unknown } | undefined,
  example: string,
): FeedProblem[] {
  const { file_date, format } = source.document;
  const name = `${contract.document_type}_2025-01-31.${format}`;
  return [
    [!block, ['connection'], `this connection needs to be told what to read; add, say, ${example}`],
    [
      file_date &&
        (file_date.order !== 'ymd' || new RegExp(file_date.regex).exec(name)?.slice(1).join() !== '2025,01,31'),
      ['document', 'file_date'],
      `extractions are named like ${name}; set file_date to { regex: '(\\d{4})-(\\d\\d)-(\\d\\d)' }`,
    ],
    [
      block?.incremental && contract.cdc.mode !== 'latest',
      [key, 'incremental'],
      `incremental extractions overlap, which cdc.mode ${contract.cdc.mode} cannot take; use latest, with a key`,
    ],
  ];
}

export function plainCsvProblems(feed: Feed, what: string): FeedProblem[] {
  const { format, csv_options } = feed.source.document;
  const {
    header,
    encoding = 'utf-8',
    decimal_separator,
    skip_rows,
    quote,
    escape: mark = quote,
    totals_row,
  } = csv_options;
  const plain = header && !skip_rows && quote === '"' && mark === '"' && totals_row !== 'last';
  return [
    [format !== 'csv', ['document', 'format'], `${what} land as CSV; set format to csv`],
    [
      !plain || !/^utf-?8$/i.test(encoding) || decimal_separator === ',',
      ['document', 'csv_options'],
      `${what} land as UTF-8 with a header and decimal points; remove csv_options`,
    ],
  ];
}
