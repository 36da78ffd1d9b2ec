import type { Node } from '../compile/nodes.js';
import { checksum } from '../core/checksum.js';
import { groupBy } from '../core/collections.js';
import { type DecidedFile, type Decision, inForce, isAboutFile } from '../store/decisions/decision.js';
import type { ErasedFile } from '../store/state/deliveries.js';
import type { NodeRecord } from '../store/state/nodes.js';

/** For each part of a generated table that decisions bear on, a text that changes when they do. */
export type Decided = Readonly<Record<string, string>>;

/** A part is a word, and a delivery's id or a feed's name. */
type Part = 'rows' | 'dismissals' | 'revision' | 'erasures' | 'overrides';

export function partName(part: Part, of: number | string = ''): string {
  return `${part} ${of}`.trim();
}

/** The deliveries for which one part differs. */
export function changedDeliveries(part: 'rows' | 'dismissals', before: Decided = {}, now: Decided): number[] {
  return changedParts(before, now).flatMap((name) => (name.startsWith(`${part} `) ? Number(name.split(' ')[1]) : []));
}

export function changedParts(before: Decided = {}, now: Decided): string[] {
  return Object.keys({ ...before, ...now }).filter((name) => before[name] !== now[name]);
}

/** Knows what has been decided about each generated table. */
export class DecidedParts {
  readonly #byFeed: ReadonlyMap<string, readonly (Decision & DecidedFile)[]>;
  readonly #standing: ReadonlySet<Decision>;

  constructor(
    private readonly decisions: readonly Decision[] = [],
    private readonly erased: readonly ErasedFile[] = [],
  ) {
    this.#byFeed = groupBy(decisions.filter(isAboutFile), ({ feed }) => feed);
    this.#standing = new Set(inForce(decisions, 'retract', 'correct', 'dismiss', 'pin', 'forbid'));
  }

  of(node: Node, records: ReadonlyMap<string, NodeRecord>): Decided {
    const parts: (readonly [name: string, fact: unknown])[] = [];
    if (node.kind === 'bronze') {
      for (const { id, sha256 } of this.erased.filter(({ feed }) => feed === node.feed.name))
        parts.push([partName('rows', id), sha256]);
    } else if (node.kind === 'standard') {
      parts.push(...Object.entries(records.get(node.bronze)?.decided ?? {}));
      for (const one of this.#byFeed.get(node.feed.name) ?? []) {
        const part = one.kind === 'dismiss' ? 'dismissals' : 'rows';
        // A correction that was undone may have given a key that has to be withdrawn.
        if (this.#standing.has(one) || one.kind === 'correct')
          parts.push([
            partName(part, one.delivery_id),
            [one.id, this.#standing.has(one), 'detail' in one && one.detail],
          ]);
      }
      for (const { id, detail } of inForce(this.decisions, 'erase'))
        if (detail.document === node.feed.document) parts.push([partName('erasures'), id]);
    } else if (node.kind === 'silver') {
      for (const { name } of node.feeds) {
        const revision = records.get(`standard.${name}`)?.revision;
        if (revision) parts.push([partName('revision', name), revision]);
      }
      for (const { id, detail } of node.part === 'header' ? inForce(this.decisions, 'pin', 'forbid') : [])
        if (`silver.${detail.document}` === node.document) parts.push([partName('overrides'), id]);
    }
    return Object.fromEntries(
      Array.from(
        groupBy(parts, ([name]) => name),
        ([name, facts]) => [name, name.startsWith('revision') ? String(facts[0][1]) : checksum(facts).slice(0, 12)],
      ),
    );
  }
}
