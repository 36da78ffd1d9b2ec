import type { Session } from '../core/session.js';
import type { ExpectedColumns } from './expected-columns.js';
import type { ReadingSettings } from './settings.js';
import type { SourceLines } from './source-lines.js';

export type { ExpectedColumns };

/** Gives the SQL of a macro. */
export type Render = (macro: string, values: object) => string;

/** Where a table lies in its file. A line is counted from 1, and in a workbook is the row of the sheet. */
export interface TablePlaces {
  /** The sheet that is read, from 0. */
  sheet(index: number): void;
  header(line: number): void;
  /** The next row, with the position of each column in it. */
  row(line: number, positions: readonly number[]): void;
}

export interface ReadRequest {
  /** The bytes to read. Never changed. */
  readonly path: string;
  /** The name that the file was delivered under. */
  readonly name: string;
  readonly settings: ReadingSettings;
  readonly expected: ExpectedColumns;
  readonly memberPattern?: string;
  /** Rows are the lines of documents, so one with figures alone may be a line that leaves its header out. */
  readonly hasLines?: boolean;
  /** A database or a program gave it, so no value is dressed up for a spreadsheet. */
  readonly isExtraction?: boolean;
  /** Stored by a release that did not make today's checks. What they would refuse is only warned of, so no row leaves. */
  readonly isFromEarlierRelease?: boolean;
  /** Takes what deserves a look in a file that is read all the same. */
  readonly warn?: (message: string) => void;
  /** Is told where a table's rows lie, by the readers that go through every row. */
  readonly places?: TablePlaces;
  /** Takes no short cut: set after a provisional reading failed. */
  readonly thorough: boolean;
  /** It is a few seconds of a stream, so what happens to be in it says little about the source. */
  readonly isMicroBatch?: boolean;
  /** Whether the engine could scan a file by itself. */
  readonly isRemote?: (path: string) => boolean;
  /** Needed by a format whose SQL is in macros/formats/. */
  readonly render?: Render;
  /** For files that the reading needs. The caller removes it. */
  readonly scratchDir: string;
  /** Free to use until the reader returns. */
  readonly session: Session;
  readonly signal?: AbortSignal;
}

export interface ScannedFile {
  readonly path: string;
  readonly size: number;
}

/** Planning the scan of a small file takes longer than running it, so files that are read alike share one. */
export interface SharedScan {
  /** Equal for files that can share a scan. */
  readonly key: string;
  readonly file: ScannedFile;
  /** As `Reading.sql`, for one file after another, with each row's `_file_index` in the list. */
  sql(files: readonly ScannedFile[]): string;
}

/** A delivery in raw that an engine can scan where it lies. */
export type RemoteFile = { readonly path: string; readonly rows: number } & (
  | { readonly format: 'parquet' }
  | { readonly format: 'lines'; readonly delimiter: string; readonly fields: number; readonly skipped: number }
);

/** How an engine scans a file where it lies. Such a reading is provisional. */
export interface RemoteScan {
  /** Equal for files that can share a scan. */
  readonly key: string;
  readonly file: RemoteFile;
  /** As `Reading.sql`, over what the engine makes of the files, and with its `_file_index` and `_source_row`. */
  sql(from: string): string;
}

/** How to read one file's records as text. */
export interface Reading {
  /**
   * The file's columns. A name that matches a known one, whatever its case or spaces, is written as the known one.
   * Names are unique without regard to case, and none is a column that bronze adds.
   */
  readonly columns: readonly string[];
  /**
   * A query with one row for each record that is not blank, in file order. It has `columns`, all varchar, then
   * `_malformed` (why the record cannot be trusted, else NULL) and `_raw_text` (that record as delivered).
   */
  readonly sql: string;
  /** It stands only if `sql` runs without a data error. Otherwise read the file again with `thorough`. */
  readonly isProvisional?: boolean;
  /** A provisional reading must also give exactly this many rows. */
  readonly provisionalRows?: number;
  /** Only with `provisionalRows`, which say where each file's rows end. */
  readonly shared?: SharedScan;
  readonly remote?: RemoteScan;
  /** Absent when the format has no lines. */
  readonly lines?: SourceLines;
  /** Worth telling when the feed has no other rows either. */
  readonly whyEmpty?: string;
}

export type FormatReader = (request: ReadRequest) => Promise<Reading>;

/** The file cannot be read safely. The message gives the cause, and the setting that settles it if there is one. */
export class Refusal extends Error {
  override readonly name: string = 'Refusal';
}

/** Refuses the file, unless an earlier release may have loaded it. */
export function refuseUnlessStored(
  message: string,
  { isFromEarlierRelease, warn }: Pick<ReadRequest, 'isFromEarlierRelease' | 'warn'>,
): void {
  if (!isFromEarlierRelease) throw new Refusal(message);
  warn?.(`${message} An earlier release stored it, so it is read all the same`);
}

/** The columns that bronze and standard add. A delivered column of such a name is renamed. */
export const ADDED_COLUMNS: readonly string[] = [
  '_bronze_ingestion_time',
  '_delivery_id',
  '_document_type',
  '_entity_code',
  '_file_date',
  '_file_index',
  '_malformed',
  '_processing_date',
  '_raw_record_hash',
  '_raw_text',
  '_region',
  '_source_file',
  '_source_row',
  'file_row_number',
];

export type TextRequest = Pick<ReadRequest, 'path' | 'settings' | 'signal' | 'isFromEarlierRelease' | 'warn'>;
