import { z } from 'zod';
import { strict } from '../core/scalars.js';
import { csv, tsv } from './csv/index.js';
import { debezium } from './debezium/index.js';
import { fixedWidth } from './fixed-width/index.js';
import type { Format } from './format.js';
import { html } from './html/index.js';
import { json, jsonl } from './json/index.js';
import { ods } from './ods/index.js';
import { parquet } from './parquet/index.js';
import { type ReadingSettings, sharedSettings } from './settings.js';
import { spreadsheetMl } from './spreadsheetml/index.js';
import { xlsx } from './xlsx/index.js';
import { xml } from './xml/index.js';

/** Where two share an extension, `contract infer` takes the first. */
export const FORMATS: readonly Format[] = [
  csv,
  tsv,
  fixedWidth,
  html,
  xlsx,
  ods,
  spreadsheetMl,
  json,
  jsonl,
  xml,
  parquet,
  debezium,
];

export const FORMAT_NAMES: readonly string[] = FORMATS.map(({ name }) => name);

export function formatOf(name: string): Format {
  const format = FORMATS.find((each) => each.name === name);
  if (!format) throw new Error(`there is no format "${name}"`);
  return format;
}

const ownOptions = FORMATS.flatMap(({ name, options }) =>
  options ? [[`${name}_options`, options.schema.optional()] as const] : [],
);

/** How a delivered file is read. A change to any of these reprocesses the feed. */
export const readingSchema = strict({
  format: z.enum(FORMAT_NAMES).default('csv'),
  ...sharedSettings,
  ...Object.fromEntries(ownOptions),
}) satisfies z.ZodType<ReadingSettings>;

/** A glob for the files of a format, packed with gzip or not. */
export function usualPattern(format: string): string {
  const { extensions } = formatOf(format);
  return `*.${extensions.length > 1 ? `{${extensions}}` : extensions}{,.gz}`;
}
