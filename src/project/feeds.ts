import type { Contract } from './contract-schema.js';
import type { FeedColumn } from './feed-columns.js';
import type { SourceSettings } from './source-schema.js';
import type { Locator } from './yaml-file.js';

export interface SqlFile {
  /** Relative to the project. */
  readonly file: string;
  readonly text: string;
}

/** One source with one contract. */
export interface Feed {
  /** Such as `billing_nordics_15e_invoice`. */
  readonly name: string;
  /** The silver table that it merges into, such as `billing_invoice`. */
  readonly document: string;
  /** Whether it takes new deliveries. */
  readonly enabled: boolean;
  /** It is read continuously in this target, and not as files or extractions. */
  readonly isStream: boolean;
  /** Its rows are the answer to a query, so no person or spreadsheet wrote its files. */
  readonly isQueried: boolean;
  readonly source: SourceSettings;
  readonly contract: Contract;
  readonly columns: readonly FeedColumn[];
  readonly transform?: SqlFile;
  /** Absolute: the folder whose files are read where they lie. */
  readonly inPlaceFolder?: string;
  readonly inSource: Locator;
  readonly inContract: Locator;
}

/** One part of a table or folder name. */
export function namePart(written: string): string {
  return written.toLowerCase().replace(/[^\p{L}\p{M}\p{N}]+/gu, '_');
}

/** The parts that are present, each made safe for a table or folder name. */
export function nameParts(...parts: (string | undefined)[]): string[] {
  return parts.filter((part) => part !== undefined).map(namePart);
}
