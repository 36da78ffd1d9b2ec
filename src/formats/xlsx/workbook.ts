import { posix } from 'node:path';
import { MIB } from '../limits.js';
import { attribute } from '../markup.js';
import { Refusal } from '../reading.js';
import type { Archive } from '../shared/sheet/archive.js';
import { type NumberFormat, numberFormat } from '../shared/sheet/number-format.js';

/** All but the sheets themselves is held in memory. */
const MAX_HELD = 256 * MIB;

interface SheetPart {
  readonly name: string;
  readonly part: string;
  readonly hidden: boolean;
}

export interface Workbook {
  readonly sheets: readonly SheetPart[];
  /** Dates count from 1904, as in old Mac workbooks. */
  readonly from1904: boolean;
  readonly strings: readonly string[];
  readonly stringsPart?: string;
  /** By style number. */
  readonly formats: readonly NumberFormat[];
}

interface Link {
  readonly id: string;
  readonly type: string;
  readonly part: string;
}

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const partOf = (links: readonly Link[], type: string): string | undefined =>
    links.find((link) => link.type === type)?.part;
  const main = partOf(await linksOf(archive, ''), 'officeDocument') ?? 'xl/workbook.xml';
  const links = await linksOf(archive, main);
  const [strings, styles] = [partOf(links, 'sharedStrings'), partOf(links, 'styles')];
  const sheets: SheetPart[] = [];
  let from1904 = false;
  await archive.parse(held(archive, main), {
    open(element, attributes) {
      if (element === 'workbookPr') from1904 ||= ['1', 'true'].includes(attributes.date1904 ?? '');
      if (element !== 'sheet') return;
      const id = attribute(attributes, 'id');
      const link = links.find((candidate) => candidate.id === id && candidate.type === 'worksheet');
      const { name = '', state = 'visible' } = attributes;
      if (link) sheets.push({ name, part: link.part, hidden: state !== 'visible' });
    },
  });
  return {
    sheets,
    from1904,
    stringsPart: strings,
    strings: strings && archive.sizeOf(strings) ? await readStrings(archive, held(archive, strings)) : [],
    formats: styles ? await readFormats(archive, held(archive, styles)) : [],
  };
}

/** Control characters are written as `_x000D_`. */
export function unescapeText(text: string): string {
  return text.replace(/_x([\dA-Fa-f]{4})_/g, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

function held(archive: Archive, part: string): string {
  if ((archive.sizeOf(part) ?? 0) <= MAX_HELD) return part;
  throw new Refusal(`its ${part} is larger than ${MAX_HELD / MIB} MB, the limit. Deliver it as CSV.`);
}

async function linksOf(archive: Archive, part: string): Promise<Link[]> {
  const folder = posix.dirname(part);
  const links: Link[] = [];
  await archive.parse(held(archive, posix.join(folder, '_rels', `${posix.basename(part)}.rels`)), {
    open(_, { Id: id, Type: type = '', Target: target = '' }) {
      if (id) links.push({ id, type: posix.basename(type), part: posix.resolve('/', folder, target).slice(1) });
    },
  });
  return links;
}

async function readStrings(archive: Archive, part: string): Promise<string[]> {
  const strings: string[] = [];
  let value = '';
  let inText = false;
  let inPhonetics = false;
  await archive.parse(part, {
    open(element) {
      inPhonetics ||= element === 'rPh';
      inText = element === 't' && !inPhonetics;
    },
    text(text) {
      if (inText) value += text;
    },
    close(element) {
      inText = false;
      if (element === 'rPh') inPhonetics = false;
      if (element !== 'si') return;
      strings.push(unescapeText(value));
      value = '';
    },
  });
  return strings;
}

async function readFormats(archive: Archive, part: string): Promise<NumberFormat[]> {
  const codes = new Map<number, string>();
  const ids: number[] = [];
  let section = '';
  await archive.parse(part, {
    open(element, { numFmtId, formatCode = '' }) {
      if (['numFmts', 'cellXfs'].includes(element)) section = element;
      if (section === 'numFmts' && element === 'numFmt') codes.set(Number(numFmtId), formatCode);
      if (section === 'cellXfs' && element === 'xf') ids.push(Number(numFmtId ?? 0));
    },
    close(element) {
      if (element === section) section = '';
    },
  });
  return ids.map((id) => numberFormat(id, codes.get(id)));
}
