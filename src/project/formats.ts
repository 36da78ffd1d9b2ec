export interface FormatTraits {
  /** The endings of its files' names. */
  readonly extensions: readonly string[];
  /** Rows and columns as people see them, perhaps with titles, totals and notes. */
  readonly isTable?: boolean;
  /** Records hold objects and lists. */
  readonly isNested?: boolean;
  /** Numbers are spelled for people, so one column shows how the others are. */
  readonly isAllText?: boolean;
}

const TRAITS = {
  csv: { extensions: ['csv'], isTable: true, isAllText: true },
  tsv: { extensions: ['tsv'], isTable: true, isAllText: true },
  fixed_width: { extensions: ['txt', 'dat', 'prn'], isTable: true, isAllText: true },
  html: { extensions: ['html', 'htm', 'xls'], isTable: true, isAllText: true },
  xlsx: { extensions: ['xlsx'], isTable: true },
  ods: { extensions: ['ods'], isTable: true },
  spreadsheetml: { extensions: ['xls', 'xml'], isTable: true },
  json: { extensions: ['json'], isNested: true },
  jsonl: { extensions: ['jsonl', 'ndjson'], isNested: true },
  xml: { extensions: ['xml'], isNested: true },
  parquet: { extensions: ['parquet'], isNested: true },
  debezium: { extensions: ['json', 'jsonl', 'ndjson'] },
} as const satisfies Record<string, FormatTraits>;

export type Format = keyof typeof TRAITS;

export const FORMATS: Readonly<Record<Format, FormatTraits>> = TRAITS;
export const FORMAT_NAMES = Object.keys(TRAITS) as [Format, ...Format[]];

/** A glob for the files of a format, packed with gzip or not. */
export function usualPattern(format: Format): string {
  const { extensions } = FORMATS[format];
  return `*.${extensions.length > 1 ? `{${extensions}}` : extensions}{,.gz}`;
}
