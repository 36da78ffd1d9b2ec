import { type Color, indented, oneLine, paint, printable, printRaw } from './print.js';
import { formatTable } from './table.js';

/** A part of a report. All text in it is plain, whoever wrote it: each format escapes what it must. */
export type Block =
  | { readonly kind: 'heading'; readonly text: string; readonly color?: Color }
  | { readonly kind: 'text'; readonly text: string; readonly color?: Color }
  | { readonly kind: 'list'; readonly items: readonly string[] }
  | TableBlock
  /** Folded in Markdown, and the first to go when that is too long. */
  | { readonly kind: 'details'; readonly summary: string; readonly blocks: readonly Block[] };

export interface TableBlock {
  readonly kind: 'table';
  readonly columns: readonly { readonly name: string; readonly isNumber?: boolean }[];
  readonly rows: readonly (readonly string[])[];
}

export type ReportFormat = 'text' | 'markdown';

export function printBlocks(blocks: readonly Block[], format: ReportFormat): void {
  printRaw(format === 'markdown' ? renderMarkdown(blocks) : renderText(blocks));
}

export function renderText(blocks: readonly Block[]): string {
  return blocks.map(textOf).join('\n\n');
}

function textOf(block: Block): string {
  switch (block.kind) {
    case 'heading':
      return paint(block.color ?? 'bold', oneLine(block.text));
    case 'text':
      return block.color ? paint(block.color, block.text) : printable(block.text);
    case 'list':
      return indented(block.items.map(oneLine).join('\n'), 2);
    case 'table': {
      const columns = block.columns.map(({ name, isNumber }) => ({ name, type: isNumber ? 'BIGINT' : 'VARCHAR' }));
      return indented(formatTable({ columns, rows: block.rows }), 2);
    }
    case 'details':
      return indented(`${paint('dim', oneLine(block.summary))}\n${renderText(block.blocks)}`, 2);
  }
}

/** The most that GitHub takes in a comment. */
const COMMENT_LIMIT = 65_536;

/** GitHub's Markdown. What is too long loses its details, then the ends of its lists and tables, then whole blocks. */
export function renderMarkdown(blocks: readonly Block[], limit = COMMENT_LIMIT): string {
  const parts = blocks.map(markdownOf);
  // Bytes are never fewer than characters, and printing adds a line break.
  const sizeOf = (part: string): number => (part ? Buffer.byteLength(part) + 2 : 0);
  let size = parts.reduce((total, part) => total + sizeOf(part), 0);
  if (size <= limit) return parts.join('\n\n');

  const notice = '_Some detail is left out to fit a comment. The text and JSON formats have all of it._';
  const shorteners: ((block: Block, at: number) => string | undefined)[] = [
    (block) => (block.kind === 'details' ? '' : undefined),
    (block) => (block.kind === 'details' ? undefined : markdownOf(shortened(block))),
    // The last block is the summary.
    (_block, at) => (at < blocks.length - 1 ? '' : undefined),
  ];
  for (const shorten of shorteners)
    for (const [at, block] of [...blocks.entries()].reverse()) {
      const part = size + sizeOf(notice) > limit ? shorten(block, at) : undefined;
      if (part === undefined) continue;
      size += sizeOf(part) - sizeOf(parts[at] ?? '');
      parts[at] = part;
    }
  return parts.toSpliced(-1, 0, notice).filter(Boolean).join('\n\n');
}

const KEPT_ROWS = 10;
const KEPT_CHARACTERS = 500;

function shortened(block: Block): Block {
  const cut = (text: string): string => (text.length > KEPT_CHARACTERS ? `${text.slice(0, KEPT_CHARACTERS)}…` : text);
  const more = ({ length }: readonly unknown[]): string[] =>
    length > KEPT_ROWS ? [`and ${length - KEPT_ROWS} more`] : [];
  if (block.kind === 'list')
    return { ...block, items: [...block.items.slice(0, KEPT_ROWS).map(cut), ...more(block.items)] };
  if (block.kind === 'table')
    return {
      ...block,
      rows: [...block.rows.slice(0, KEPT_ROWS).map((row) => row.map(cut)), ...more(block.rows).map((text) => [text])],
    };
  return block.kind === 'details' ? block : { ...block, text: cut(block.text) };
}

function markdownOf(block: Block): string {
  switch (block.kind) {
    case 'heading':
      return `### ${escaped(block.text)}`;
    case 'text':
      return block.text.split('\n').map(escaped).join('<br>');
    case 'list':
      return block.items.map((item) => `- ${escaped(item)}`).join('\n');
    case 'table': {
      const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
      return [
        line(block.columns.map(({ name }) => escaped(name))),
        line(block.columns.map(({ isNumber }) => (isNumber ? '--:' : '---'))),
        ...block.rows.map((row) => line(row.map(escaped))),
      ].join('\n');
    }
    case 'details': {
      const summary = unlinked(oneLine(block.summary)).replace(/[&<>]/g, (char) => `&#${char.charCodeAt(0)};`);
      return [`<details><summary>${summary}</summary>`, ...block.blocks.map(markdownOf), '</details>'].join('\n\n');
    }
  }
}

/** GitHub finds mentions, issues, addresses and emoji after it has read the escapes, so a word joiner breaks them up. */
function unlinked(text: string): string {
  return text.replace(/@|#(?=\d)|:(?=\/\/|[\w+-]+:)|\bwww(?=\.)|\bGH(?=-\d)/gi, '$&\u2060');
}

function escaped(text: string): string {
  return unlinked(oneLine(text).trim())
    .replace(/[\\`*[\]<>|~&$#]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu, '\\$&')
    .replace(/^(?:[-+](?=\s|$|-)|=)/, '\\$&')
    .replace(/^(\d+)([.)])(?=\s|$)/, '$1\\$2');
}
