import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import { ConfigError, messageOf, type Position } from '../core/diagnostics.js';
import { readText } from './files.js';

export type KeyPath = readonly PropertyKey[];

/** Gives the position of a key or list item, or of its nearest ancestor that exists. */
export type Locator = (...path: KeyPath) => Position;

export interface YamlFile {
  readonly data: unknown;
  readonly locate: Locator;
}

export function readYaml(dir: string, file: string): YamlFile {
  return parseYaml(readText(dir, file), file);
}

export function parseYaml(source: string, file: string): YamlFile {
  const lineCounter = new LineCounter();
  const document = parseDocument(source, { lineCounter, merge: true, prettyErrors: false });
  const positionOf = (offset: number): Position => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line, column: col };
  };
  // Later syntax errors are mostly echoes of the first.
  const [error] = document.errors;
  if (error) throw new ConfigError([{ at: positionOf(error.pos[0]), message: `invalid YAML: ${error.message}` }]);
  keepAsWritten(document, positionOf);
  try {
    return { data: document.toJS() ?? {}, locate: (...path) => positionOf(offsetOf(document, path)) };
  } catch (cause) {
    throw new ConfigError([{ at: { file }, message: `invalid YAML: ${messageOf(cause)}` }]);
  }
}

/** YAML reads 1E5, 010 and 10.10 as numbers, which changes them. Such a scalar stays the text that was written. */
function keepAsWritten(document: Document, positionOf: (offset: number) => Position): void {
  visit(document, {
    Scalar(_key, node) {
      if (typeof node.value === 'number' && String(node.value) !== node.source) node.value = node.source;
    },
    Map(key, node) {
      if (key !== 'key') return;
      const message = 'a value that starts with {{ needs quotes around it';
      throw new ConfigError([{ at: positionOf(node.range?.[0] ?? 0), message }]);
    },
  });
}

function offsetOf(document: Document, path: KeyPath): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
    const named = isSeq(node) ? node.items[Number(step)] : pair?.key;
    if (!isNode(named)) break;
    offset = named.range?.[0] ?? offset;
    node = pair ? pair.value : named;
  }
  return offset;
}

/** A locator for the part of a file below `prefix`. */
export function below(locate: Locator, ...prefix: KeyPath): Locator {
  return (...path) => locate(...prefix, ...path);
}
