import type { StandardNode } from '../../compile/nodes.js';
import type { Session } from '../../core/session.js';
import { literal, subquery } from '../../core/sql.js';
import { versionSql } from '../compile/whole-documents.js';
import { render } from '../macros.js';
import type { LayerContext } from './layer.js';
import type { Ranks } from './ranks.js';
import { topicOf } from './value-formats.js';

/**
 * What a feed's deliveries mean for those that rank after them: the number and date formats that they showed, and the
 * versions that they left in quarantine. It starts from the state database, and grows as a run loads deliveries in rank order.
 */
export class EarlierDeliveries {
  /** By delivery, for those of this run. */
  readonly formatsShown = new Map<number, readonly string[]>();
  /** The lowest rank that showed each format. */
  readonly #firstShown = new Map<string, number>();
  /** Those that may have left a version in quarantine. */
  readonly holders = new Set<number>();
  readonly #heldNow: string[] = [];
  #heldBefore?: string;

  private constructor(
    private readonly node: StandardNode,
    readonly ranks: Ranks,
    /** Loaded deliveries that count for nothing, since they are about to load again. */
    private readonly reloaded: readonly number[],
  ) {}

  static async load(
    node: StandardNode,
    ranks: Ranks,
    reloaded: readonly number[],
    context: LayerContext,
  ): Promise<EarlierDeliveries> {
    const { session, rebuild } = context;
    const earlier = new EarlierDeliveries(node, ranks, reloaded);
    if (rebuild) return earlier;
    const others = reloaded.length > 0 ? `delivery_id not in (${reloaded})` : 'true';
    const own = `where feed = ${literal(node.feed.name)} and ${others}`;
    const shown = await session.rows<{ format: string; id: number }>(
      render(context, 'feed_standard_first_formats', { feed: node.feed.name, others }),
    );
    for (const { format, id } of shown) earlier.#firstShown.set(format, ranks.of(id));
    const holders = node.rejectSteps.includes('held')
      ? await session.rows<{ id: number }>(`select distinct delivery_id as id from ledger.held_versions ${own}`)
      : [];
    for (const { id } of holders) earlier.holders.add(id);
    if (holders.length > 0)
      earlier.#heldBefore = await session.stage(
        `select delivery_id as _delivery_id, version as _version, line_count as _line_count from ledger.held_versions ${own}`,
      );
    return earlier;
  }

  /** One that can be told of formats without this one hearing of them. */
  copy(): EarlierDeliveries {
    const copy = new EarlierDeliveries(this.node, this.ranks, this.reloaded);
    for (const [format, rank] of this.#firstShown) copy.#firstShown.set(format, rank);
    return copy;
  }

  formatsBefore(delivery: number): string[] {
    return [...this.#firstShown].filter(([, rank]) => rank < this.ranks.of(delivery)).map(([format]) => format);
  }

  /** The rank of the first delivery to show a decimal mark, if that is a comma. Those before it were read with a point. */
  get firstCommaRank(): number | undefined {
    const [comma, point] = [this.#firstShown.get('number=,'), this.#firstShown.get('number=.')];
    return comma !== undefined && comma < (point ?? Number.POSITIVE_INFINITY) ? comma : undefined;
  }

  addFormats(delivery: number, formats: readonly string[]): void {
    const rank = this.ranks.of(delivery);
    this.formatsShown.set(delivery, formats);
    for (const format of formats) this.#firstShown.set(format, Math.min(rank, this.#firstShown.get(format) ?? rank));
  }

  /** The tables of held versions so far, shaped as the step `held`. */
  get held(): string[] {
    return [...(this.#heldBefore ? [this.#heldBefore] : []), ...this.#heldNow];
  }

  addHeld(table: string, deliveries: readonly number[]): void {
    for (const id of deliveries) this.holders.add(id);
    this.#heldNow.push(table);
  }

  async record(stateDb: Session): Promise<void> {
    if (this.#heldNow.length === 0) return;
    await stateDb.run(`
      insert into ledger.held_versions
      select distinct ${literal(this.node.feed.name)}, * from (${this.#heldNow.map((table) => `from ${table}`).join(' union all ')})`);
  }

  /** Whether deliveries that are loaded already might have been read otherwise, had those of this run come in time. */
  async changeWhatIsLoaded(arrived: readonly number[], context: LayerContext): Promise<boolean> {
    const { ranks, reloaded } = this;
    if (reloaded.length === 0 && !ranks.anyMoved(arrived)) return false;
    const loads = await context.session.rows<Load>(`
      select delivery_id as id, coalesce(formats_shown, []) as formats, refusal is not null as is_refused
      from ledger.loads where feed = ${literal(this.node.feed.name)} and retracted_by is null`);
    const lowest = [...arrived, ...reloaded].reduce((least, id) => Math.min(least, ranks.of(id)), Infinity);
    const after = loads.filter(({ id }) => ranks.of(id) > lowest && !reloaded.includes(id));
    if (after.length === 0) return false;
    return this.#changesFormats(loads, after) || (await this.#holdsLoadedVersion(after, context));
  }

  #changesFormats(loads: readonly Load[], after: readonly Load[]): boolean {
    const wasFirst = new Map<string, number>();
    for (const { id, formats } of loads)
      for (const format of formats) wasFirst.set(format, Math.min(this.ranks.of(id), wasFirst.get(format) ?? Infinity));
    return [...new Set([...wasFirst.keys(), ...this.#firstShown.keys()])].some((format) => {
      const [was = Infinity, now = Infinity] = [wasFirst.get(format), this.#firstShown.get(format)];
      const between = after.filter(({ id }) => this.ranks.of(id) > was !== this.ranks.of(id) > now);
      const topic = topicOf(format);
      // Once one file has shown a point, those with plain numbers are not looked at, so the next to show it is unknown.
      if (format === `${topic}=.` && now > was) return between.some(({ id }) => this.ranks.of(id) < now);
      // A point is what a file that shows nothing was read with, unless some file has shown a comma.
      const isDefault = format === `${topic}=.` && !this.#firstShown.has(`${topic}=,`);
      return between.some(
        ({ formats, is_refused }) => is_refused || !(isDefault || formats.some((own) => topicOf(own) === topic)),
      );
    });
  }

  /** A part of a version that an earlier delivery now leaves in quarantine may have been loaded as the whole. */
  async #holdsLoadedVersion(after: readonly Load[], { store, session }: LayerContext): Promise<boolean> {
    if (this.#heldNow.length === 0) return false;
    const fresh = `(
      from (${this.#heldNow.map((table) => `from ${table}`).join(' union all ')})
      except select delivery_id, version, line_count from ledger.held_versions)`;
    if ((await session.count(`select count(*) from ${fresh}`)) === 0) return false;
    const ids = after.map(({ id }) => id).sort((a, b) => a - b);
    const loaded = await store.tables.rowsOfDeliveries(session, this.node.name, ids[0] ?? 0, ids.at(-1) ?? 0);
    const isHeld = `_delivery_id in (${ids}) and ${versionSql(this.node.feed)} in (select _version from ${fresh})`;
    return (
      loaded !== undefined && (await session.count(`select count(*) from ${subquery(loaded)} where ${isHeld}`)) > 0
    );
  }
}

interface Load {
  readonly id: number;
  readonly formats: readonly string[];
  readonly is_refused: boolean;
}
