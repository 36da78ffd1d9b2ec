export const GROUPINGS = ['plant', 'count', 'volume', 'list'] as const;
export type Grouping = (typeof GROUPINGS)[number];

export interface Tag {
  readonly name: string;
  /** Its plant, or its group in a list. */
  readonly group?: string;
  /** Where a list names it. A tag that is named twice goes with the first. */
  readonly rank?: number;
  /** Values a day, where they were counted. */
  readonly volume: number;
}

interface Pipeline {
  /** Its feed key, such as pipeline3. */
  readonly name: string;
  readonly group?: string;
  readonly takesMore: boolean;
  readonly kept: readonly Tag[];
}

export interface Assignment extends Pipeline {
  readonly added: Tag[];
}

export interface Limits {
  readonly tags: number;
  readonly volume: number;
}

/**
 * Puts each tag that has no pipeline into the first of its group with room, the busiest first. No tag ever moves,
 * because its history and cursor belong to its pipeline. A tag that is over the limit by itself gets one of its own.
 */
export function assign(
  existing: readonly Pipeline[],
  tags: readonly Tag[],
  limits: Limits,
  firstNumber: number,
): Assignment[] {
  const bins = existing.map((pipeline) => ({ ...pipeline, added: [] as Tag[], volume: volumeOf(pipeline.kept) }));
  const taken = new Set(existing.flatMap(({ kept }) => kept.map(({ name }) => name)));
  const byName = new Intl.Collator('en', { numeric: true }).compare;
  const inOrder = tags.toSorted(
    (a, b) => (a.rank ?? 0) - (b.rank ?? 0) || b.volume - a.volume || byName(a.name, b.name),
  );
  for (const tag of inOrder) {
    if (taken.has(tag.name)) continue;
    taken.add(tag.name);
    let bin = bins.find(
      ({ takesMore, kept, added, volume, group }) =>
        takesMore &&
        kept.length + added.length < limits.tags &&
        volume + tag.volume <= limits.volume &&
        group?.toLowerCase() === tag.group?.toLowerCase(),
    );
    if (!bin) {
      const name = `pipeline${firstNumber + bins.length - existing.length}`;
      bin = { name, group: tag.group, takesMore: true, kept: [], added: [], volume: 0 };
      bins.push(bin);
    }
    bin.added.push(tag);
    bin.volume += tag.volume;
  }
  return bins;
}

export function volumeOf(tags: readonly Tag[]): number {
  return tags.reduce((sum, { volume }) => sum + volume, 0);
}
