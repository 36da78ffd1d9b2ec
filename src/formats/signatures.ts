import { readBytes, startsWith } from './bytes.js';
import { startText } from './shared/text/encoding.js';

/** What a file is, by its first bytes. */
export interface Signature {
  readonly name: string;
  /** The format that reads it. */
  readonly format?: string;
  /** What to do if none does. */
  readonly advice?: string;
}

export const GZIP = '1f8b';
const SAVE_AS = 'Save it as .xlsx or CSV';
const REPACK = 'Deliver it plain, or packed with gzip or zip';
const EXPORT = 'Ask for a CSV or xlsx export';
const STATEMENT = 'Ask for the statement as CSV or camt.053';

export const ZIPPED: Readonly<Record<string, Signature>> = {
  xlsx: { name: 'an xlsx workbook', format: 'xlsx' },
  ods: { name: 'an OpenDocument spreadsheet', format: 'ods' },
  xlsb: { name: 'a binary .xlsb workbook, which is not read', advice: SAVE_AS },
  numbers: { name: 'a Numbers document, which is not read', advice: SAVE_AS },
};

const BINARY: readonly (readonly [hex: string, Signature])[] = [
  ['5041523115', { name: 'a Parquet file', format: 'parquet' }],
  [
    'd0cf11e0',
    {
      name: 'an old .xls workbook, or one with a password, which are not read',
      advice: `${SAVE_AS}, without a password`,
    },
  ],
  ...['090004', '090206', '090406', '090808', '090810'].map(
    (hex) => [hex, { name: 'an old .xls workbook, which is not read', advice: SAVE_AS }] as const,
  ),
  ['255044462d', { name: 'a PDF', advice: EXPORT }],
  ['28b52ffd', { name: 'packed with zstd', advice: REPACK }],
  ['fd377a585a', { name: 'packed with xz', advice: REPACK }],
  ['377abcaf271c', { name: 'packed with 7-Zip', advice: REPACK }],
  ['526172211a07', { name: 'packed with RAR', advice: REPACK }],
  [GZIP, { name: 'packed twice', advice: 'Pack it once' }],
];

const TEXT: readonly (readonly [RegExp, Signature])[] = [
  [/^MIME-Version:/i, { name: 'a web archive (MHTML), which is not read', advice: SAVE_AS }],
  [/^OFXHEADER:/, { name: 'an OFX statement, which is not read', advice: STATEMENT }],
  [/^!(Type:|Account\b|Option:)/i, { name: 'a QIF statement, which is not read', advice: STATEMENT }],
  [/^:20:.*\r?\n(:21:.*\r?\n)?:25:/m, { name: 'an MT940 statement, which is not read', advice: STATEMENT }],
  [/^ID;P\w/, { name: 'a SYLK spreadsheet, which is not read', advice: SAVE_AS }],
  [/^<[\s\S]*<office:document\s/, { name: 'a flat OpenDocument file, which is not read', advice: 'Save it as .ods' }],
  [
    /^<[\s\S]*<(\w+:)?Workbook\s[^>]*office:spreadsheet/,
    { name: 'an Excel 2003 XML workbook', format: 'spreadsheetml' },
  ],
  [
    /^(<(\?|!--)[^>]*>\s*)*<(!doctype html|html|head|body|meta|style|title|link|script|div|h\d|p|br)[\s/>]|^(?=<)[\s\S]*?<table[\s>][\s\S]*<t[dh][\s>]/i,
    { name: 'a web page', format: 'html' },
  ],
  [/^<(\?xml|!--|!DOCTYPE|[\p{L}_][\w:.-]*[\s>][\s\S]*<[/\p{L}])/u, { name: 'XML', format: 'xml' }],
  [/^(\[\s*[{\]]|\{\s*")/, { name: 'JSON', format: 'json' }],
];

export function isZip(path: string): boolean {
  const start = readBytes(path, 0, 4);
  return startsWith(start, '504b0304') || startsWith(start, '504b0506');
}

export function binarySignature(path: string): Signature | undefined {
  const start = readBytes(path, 0, 8);
  return BINARY.find(([hex]) => startsWith(start, hex))?.[1];
}

/** Less sure than a binary one, since a CSV file may start with anything. */
export function textSignature(path: string): Signature | undefined {
  const start = startText(path).trimStart();
  return TEXT.find(([pattern]) => pattern.test(start))?.[1];
}

export function adviceFor({ name, format, advice }: Signature): string {
  return `it is ${name}. ${advice ?? `Set format: ${format}`}.`;
}
