import { stringify } from 'lossless-json';
import type { Edit, Span } from '../blanking/edits.js';
import type { BlankJob } from '../blanking/job.js';
import { markerOf } from '../blanking/markers.js';
import { rewriteText } from '../blanking/rewrite-text.js';
import { isFilled } from '../shared/table/cells.js';
import { Flattener, isObject } from './flatten.js';
import { stretchesOf } from './located.js';
import { rowsOf } from './nested.js';
import { parsed } from './read.js';
import { JSON_TEXT, type JsonNode, scrubbedJson, toNull, treeOf } from './tree.js';

export async function blankJson(job: BlankJob, target: string): Promise<void> {
  const { request, cells, scrubber } = job;
  const flattener = new Flattener(request);
  const edits: Edit[][] = [];
  const add = (more: Edit[]): unknown => more.length > 0 && edits.push(more);
  let row = 0;
  for await (const stretches of stretchesOf(request)) {
    for (const { span, record } of stretches) {
      if (!record) {
        add(scrubbedJson(span, scrubber));
        continue;
      }
      const rows = [...rowsOf(parsed(record), flattener)];
      const named = rows.map(() => cells.get(++row));
      if (rows.some(({ malformed }) => malformed !== undefined)) add(scrubber.edits(span, JSON_TEXT));
      else if (named.some(Boolean)) add(emptied(span, named, flattener));
    }
  }
  await rewriteText(request, edits.flat(), target);
}

/** Flattens the record again with a marker for each value. `named` has the columns to empty in each of its rows. */
function emptied(span: Span, named: readonly (readonly string[] | undefined)[], flattener: Flattener): Edit[] {
  const nodesByText = new Map<string | undefined, JsonNode>();
  const marked = (node: JsonNode): unknown => {
    const value = markedValue(node, marked);
    nodesByText.set(typeof value === 'string' ? value : stringify(value), node);
    return value;
  };
  const record = marked(treeOf(span));
  const rows = [...rowsOf({ record: isObject(record) ? record : {}, line: 0, raw: () => '' }, flattener)];
  return rows.flatMap(({ values }, at) =>
    (named[at] ?? []).flatMap((name) => {
      const text = values[flattener.columns.names.indexOf(name)];
      const node = nodesByText.get(text);
      return text && node ? toNull(node) : [];
    }),
  );
}

function markedValue({ span, children }: JsonNode, marked: (node: JsonNode) => unknown): unknown {
  if (children && span.raw[0] === '[') return children.map(marked);
  if (children) return Object.fromEntries(children.map((child) => [child.key, marked(child)]));
  if (span.raw === 'null') return null;
  // A blank value makes no row, so its marker must be blank too.
  const isBlank = span.raw[0] === '"' && !isFilled(JSON.parse(span.raw));
  return isBlank ? span.start.toString(2).replaceAll('0', ' ').replaceAll('1', '\t') : markerOf(span.start);
}
