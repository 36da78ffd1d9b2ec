// A layered layout, left to right. A vertex's long edges share one lane in each column that they cross, which keeps a
// thousand nodes quick and compact. Dagre gives every edge its own lane, and takes seconds on such a graph.

export interface Vertex {
  readonly id: string;
  readonly parents: readonly string[];
  /** Stands in the last column, if nothing reads it. */
  readonly isEnd?: boolean;
}

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Layout {
  /** The left end of each vertex's middle line. */
  readonly places: ReadonlyMap<string, Point>;
  /** `through` has the left end of each lane in which it crosses a column. */
  readonly edges: readonly { readonly from: string; readonly to: string; readonly through: readonly Point[] }[];
  readonly width: number;
  readonly height: number;
}

export const NODE = { width: 216, height: 46 } as const;
const COLUMN = NODE.width + 56;
const SWEEPS = 9;

/** A vertex, or the lane that a vertex's long edges share in one column. */
interface Slot {
  readonly rank: number;
  readonly room: number;
  readonly before: Set<Slot>;
  readonly after: Set<Slot>;
  y: number;
}

/** `vertices` has parents before children. */
export function layOut(vertices: readonly Vertex[]): Layout {
  const ranks = ranksOf(vertices);
  const columns: Slot[][] = [];
  function add(rank: number, room: number): Slot {
    const slot = { rank, room, before: new Set<Slot>(), after: new Set<Slot>(), y: 0 };
    while (columns.length <= rank) columns.push([]);
    columns[rank]?.push(slot);
    return slot;
  }
  function link(from: Slot, to: Slot): Slot {
    from.after.add(to);
    to.before.add(from);
    return to;
  }

  // Each vertex's own slot, then its lanes.
  const chains = new Map(vertices.map(({ id }) => [id, [add(ranks.get(id) ?? 0, NODE.height + 18)]]));
  const edges = vertices.flatMap(({ id, parents }) =>
    parents.flatMap((from) => {
      const [chain = [], [target] = []] = [chains.get(from), chains.get(id)];
      const [source] = chain;
      if (!source || !target) return [];
      const span = target.rank - source.rank;
      while (chain.length < span) chain.push(link(chain.at(-1) ?? source, add(source.rank + chain.length, 9)));
      link(chain[span - 1] ?? source, target);
      return { from, to: id, lanes: chain.slice(1, span) };
    }),
  );

  spreadStarts(columns.flat());
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const isForward = sweep % 2 === 0;
    for (const column of isForward ? columns : columns.toReversed())
      settle(
        column,
        (slot) =>
          mean(isForward ? slot.before : slot.after) ??
          (sweep > 0 ? mean(isForward ? slot.after : slot.before) : undefined) ??
          slot.y,
      );
  }

  const slots = columns.flat();
  const top = slots.reduce((least, { y, room }) => Math.min(least, y - room / 2), Infinity);
  const at = ({ rank, y }: Slot): Point => ({ x: rank * COLUMN, y: Math.round(y - top) });
  return {
    places: new Map(Array.from(chains, ([id, [slot]]) => [id, at(slot as Slot)])),
    edges: edges.map(({ from, to, lanes }) => ({ from, to, through: lanes.map(at) })),
    width: Math.max(0, columns.length - 1) * COLUMN + NODE.width,
    height: slots.reduce((most, { y, room }) => Math.max(most, y + room / 2 - top), 0),
  };
}

/** A vertex stands right of all its parents. One without any stands next to its first reader. */
function ranksOf(vertices: readonly Vertex[]): Map<string, number> {
  const ranks = new Map<string, number>();
  for (const { id, parents } of vertices)
    ranks.set(
      id,
      parents.reduce((most, parent) => Math.max(most, (ranks.get(parent) ?? -1) + 1), 0),
    );
  const last = [...ranks.values()].reduce((most, rank) => Math.max(most, rank), 0);
  const firstReader = new Map<string, number>();
  for (const { id, parents, isEnd } of vertices.toReversed()) {
    const own = ranks.get(id) ?? 0;
    const reader = firstReader.get(id);
    const rank = reader === undefined ? (isEnd ? last : own) : own || reader - 1;
    ranks.set(id, rank);
    for (const parent of parents) firstReader.set(parent, Math.min(rank, firstReader.get(parent) ?? rank));
  }
  return ranks;
}

/** Lines up the slots without parents in the order of a walk along the edges, so that what is connected stays together. */
function spreadStarts(slots: readonly Slot[]): void {
  const seen = new Set<Slot>();
  const stack = slots.toReversed();
  let y = 0;
  for (let slot = stack.pop(); slot; slot = stack.pop()) {
    if (seen.has(slot)) continue;
    seen.add(slot);
    slot.y = y;
    if (slot.before.size === 0) y += slot.room;
    stack.push(...slot.after, ...slot.before);
  }
}

function mean(slots: ReadonlySet<Slot>): number | undefined {
  return slots.size > 0 ? [...slots].reduce((sum, { y }) => sum + y, 0) / slots.size : undefined;
}

/** Puts each slot as near to its wish as it can be without overlap: slots that collide move as one block. */
function settle(column: Slot[], wishOf: (slot: Slot) => number): void {
  const wishes = new Map(column.map((slot) => [slot, wishOf(slot)]));
  column.sort((a, b) => (wishes.get(a) ?? 0) - (wishes.get(b) ?? 0));
  const blocks: { sum: number; count: number }[] = [];
  let used = 0;
  for (const slot of column) {
    slot.y = used + slot.room / 2;
    used += slot.room;
    const block = { sum: (wishes.get(slot) ?? 0) - slot.y, count: 1 };
    for (let last = blocks.at(-1); last && last.sum / last.count > block.sum / block.count; last = blocks.at(-1)) {
      block.sum += last.sum;
      block.count += last.count;
      blocks.pop();
    }
    blocks.push(block);
  }
  const shifts = blocks.flatMap(({ sum, count }) => Array<number>(count).fill(sum / count));
  column.forEach((slot, index) => {
    slot.y += shifts[index] ?? 0;
  });
}
