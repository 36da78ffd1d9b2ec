import { checkColumnCount } from '../../formats/limits.js';
import { parseXml } from '../../formats/markup.js';
import type { TextRequest } from '../../formats/reading.js';
import { Refusal } from '../../formats/reading.js';
import { statedEncoding, textPieces } from '../../formats/shared/text/encoding.js';
import { attributesOf, isAttachment } from '../../formats/xml/elements.js';

/** A statement's entries in ISO 20022. */
const ENTRY = 'Ntry';
const LINE = /(^|[a-z_])(Line|LineItem|Position)$|^(line|item|Item)$/;
/** What UBL and ISO 20022 let come more than once, though a sample may show only one. */
const MAY_REPEAT = new Set(
  (
    'AdditionalDocumentReference AdditionalItemProperty AllowanceCharge BillingReference CommodityClassification ' +
    'PartyIdentification PartyTaxScheme PaymentMeans TaxTotal NtryDtls Chrgs'
  ).split(' '),
);

/** All the elements at one path. */
interface Node {
  readonly name: string;
  readonly parent?: Node;
  readonly children: Map<string, Node>;
  readonly attributes: Set<string>;
  count: number;
  repeats: boolean;
  /** Which of its parent's elements last had it. */
  lastIn: number;
}

export interface XmlLayout {
  readonly recordsPath: string;
  readonly records: number;
  /** The path of a record's lines. */
  readonly list?: string;
  /** The paths to ask the reader for: what repeats and so stays whole, and what lies above the records. */
  readonly known: readonly string[];
}

/** Finds the records of an XML file, unless `recordsPath` says where they are. */
export async function xmlLayout(
  request: TextRequest,
  paths: readonly string[],
  recordsPath?: string,
): Promise<XmlLayout> {
  const top = newNode('');
  for (const path of paths) await survey({ ...request, path }, top);
  const [root] = top.children.values();
  if (!root) throw new Refusal('it has no records to draft a contract from.');
  const all = [root, ...below(root)];
  const wanted = recordsPath?.replaceAll('/', '.').replace(/^\./, '').toLowerCase();
  const record = wanted ? all.find((node) => pathOf(node).toLowerCase() === wanted) : recordsIn(root, all);
  if (!record) return { recordsPath: recordsPath ?? '', records: 0, known: [] };
  const inner = below(record, (node) => !isWhole(node));
  const list = inner.find((node) => isLine(node));
  const lineParts = list ? below(list, (node) => !isWhole(node)) : [];
  const pathIn = (node: Node): string => {
    const path = pathOf(node, record);
    return list && lineParts.includes(node) ? `${pathOf(list, record)}[].${pathOf(node, list)}` : path;
  };
  const whole = [...new Set([...inner, ...lineParts])].filter((node) => node !== list && isWhole(node));
  return {
    recordsPath: pathOf(record),
    records: record.count,
    list: list && pathOf(list, record),
    known: [...whole.map(pathIn), ...contextOf(record)],
  };
}

function recordsIn(root: Node, all: readonly Node[]): Node {
  const entry = all.find(({ name }) => name === ENTRY);
  if (entry) return entry;
  if (all.some(({ name }) => name === 'BkToCstmrStmt'))
    throw new Refusal('it is a statement without entries. Draft from one that has some.');
  const lists = below(root, (node) => !isList(node)).filter(isList);
  const largest = lists.find(isLine) ?? lists.toSorted((one, other) => sizeOf(other) - sizeOf(one))[0];
  if (largest && !isLine(largest)) return largest;
  let node = root;
  if (largest) for (node = largest.parent ?? root; isWrapper(node) && node.parent?.name; ) node = node.parent;
  if (largest && isWrapper(node)) return largest;
  while (!largest && isWrapper(node)) node = [...node.children.values()][0] ?? node;
  return node;
}

/** What the records of one parent share, such as a statement's account. */
function contextOf({ parent }: Node): string[] {
  const shared = [...(parent?.children.values() ?? [])].filter((node) => !node.repeats);
  return [
    ...Array.from(parent?.attributes ?? [], (name) => `../${name}`),
    ...shared.flatMap((node) =>
      node.name === 'Acct' ? '../Acct.*' : node.children.size + node.attributes.size === 0 ? `../${node.name}` : [],
    ),
  ];
}

const hasParts = (node: Node): boolean => node.children.size + node.attributes.size > 0;
const isLine = (node: Node): boolean =>
  hasParts(node) && LINE.test(node.name) && (node.name !== 'Item' || node.repeats) && !/^Address/.test(node.name);
const isList = (node: Node): boolean => (node.repeats && hasParts(node)) || isLine(node);
const isWhole = (node: Node): boolean => node.repeats || MAY_REPEAT.has(node.name);
const isWrapper = ({ children }: Node): boolean => children.size === 1 && [...children.values()].every(hasParts);
const sizeOf = (node: Node): number =>
  [node, ...below(node)].reduce((size, one) => size + one.count * (1 + one.attributes.size), 0);

/** The nodes below one, the nearest first. It goes on only through those that `opens`. */
function below(node: Node, opens = (_: Node): boolean => true): Node[] {
  const found = [...node.children.values()];
  for (const one of found) if (opens(one)) found.push(...one.children.values());
  return found;
}

function pathOf({ name, parent }: Node, from?: Node): string {
  return parent?.name && parent !== from ? `${pathOf(parent, from)}.${name}` : name;
}

function newNode(name: string, parent?: Node): Node {
  return { name, parent, children: new Map(), attributes: new Set(), count: 0, repeats: false, lastIn: -1 };
}

async function survey(request: TextRequest, top: Node): Promise<void> {
  let [node, paths] = [top, 0];
  top.count++;
  const steps = parseXml(
    textPieces(request, statedEncoding(request.path)),
    {
      open(name, attributes): boolean {
        const child = node.children.get(name) ?? newNode(name, node);
        if (child.count++ === 0) checkColumnCount(++paths / 5);
        node.children.set(name, child);
        child.repeats ||= child.lastIn === node.count;
        child.lastIn = node.count;
        for (const [key] of attributesOf(attributes)) child.attributes.add(key);
        node = child;
        return isAttachment(attributes);
      },
      close(): void {
        node = node.parent ?? top;
      },
    },
    'it',
  );
  for await (const _ of steps);
}
