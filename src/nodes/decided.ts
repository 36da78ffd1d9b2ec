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
  /** By feed, the parts that its files' decisions bear on. */
  readonly #ofFiles: ReadonlyMap<string, readonly Fact[]>;

  constructor(
    private readonly decisions: readonly Decision[] = [],
    private readonly erased: readonly ErasedFile[] = [],
  ) {
    const standing = new Set<Decision>(inForce(decisions, 'retract', 'correct', 'dismiss'));
    // A correction that was undone may have given a key that has to be withdrawn.
    const telling = decisions.filter(isAboutFile).filter((one) => standing.has(one) || one.kind === 'correct');
    const factOf = (one: Decision & DecidedFile): Fact => [
      partName(one.kind === 'dismiss' ? 'dismissals' : 'rows', one.delivery_id),
      [one.id, standing.has(one), one.kind === 'correct' && one.detail],
    ];
    this.#ofFiles = new Map(
      Array.from(
        groupBy(telling, ({ feed }) => feed),
        ([feed, own]) => [feed, Object.entries(digests(own.map(factOf)))],
      ),
    );
  }

  of(node: Node, records: ReadonlyMap<string, NodeRecord>): Decided {
    if (node.kind === 'bronze') {
      const own = this.erased.filter(({ feed }) => feed === node.feed.name);
      return digests(own.map(({ id, sha256 }) => [partName('rows', id), sha256]));
    }
    if (node.kind === 'standard') {
      const erasures = inForce(this.decisions, 'erase').filter(({ detail }) => detail.document === node.feed.document);
      return digests([
        ...Object.entries(records.get(node.bronze)?.decided ?? {}),
        ...(this.#ofFiles.get(node.feed.name) ?? []),
        ...erasures.map(({ id }): Fact => [partName('erasures'), id]),
      ]);
    }
    if (node.kind !== 'silver') return {};
    const revisions = node.feeds.flatMap(({ name }) => {
      const revision = records.get(`standard.${name}`)?.revision;
      return revision ? [[partName('revision', name), String(revision)]] : [];
    });
    const overrides = inForce(this.decisions, 'pin', 'forbid').filter(
      ({ detail }) => node.matching && `silver.${detail.document}` === node.name,
    );
    return { ...Object.fromEntries(revisions), ...digests(overrides.map(({ id }) => [partName('overrides'), id])) };
  }
}

type Fact = readonly [part: string, fact: unknown];

function digests(facts: readonly Fact[]): Decided {
  const byPart = groupBy(facts, ([part]) => part);
  return Object.fromEntries(Array.from(byPart, ([part, own]) => [part, checksum(own).slice(0, 12)]));
}
