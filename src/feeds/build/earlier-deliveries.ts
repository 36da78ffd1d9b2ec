import type { StandardNode } from '../../compile/nodes.js';
import type { Session } from '../../core/session.js';
import { literal } from '../../core/sql.js';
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
  ) {}

  static async load(node: StandardNode, ranks: Ranks, context: LayerContext): Promise<EarlierDeliveries> {
    const { session, rebuild } = context;
    const earlier = new EarlierDeliveries(node, ranks);
    if (rebuild) return earlier;
    const own = `where feed = ${literal(node.feed.name)}`;
    const shown = await session.rows<{ format: string; id: number }>(
      render(context, 'feed_standard_first_formats', { feed: node.feed.name }),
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
  async changeWhatIsLoaded(session: Session, arrived: readonly number[]): Promise<boolean> {
    const { ranks } = this;
    if (!ranks.anyMoved(arrived)) return false;
    const loads = await session.rows<{ id: number; formats: string[] | null; is_refused: boolean }>(`
      select delivery_id as id, formats_shown as formats, refusal is not null as is_refused
      from ledger.loads where feed = ${literal(this.node.feed.name)}`);
    const top = loads.reduce((highest, { id }) => Math.max(highest, ranks.of(id)), 0);
    const late = arrived.filter((id) => ranks.of(id) < top);
    if (late.length === 0) return false;
    const lowest = late.reduce((least, id) => Math.min(least, ranks.of(id)), top);
    const after = loads.filter(({ id }) => ranks.of(id) > lowest);

    const newFormats = late.flatMap(
      (id) => this.formatsShown.get(id)?.filter((format) => !this.formatsBefore(id).includes(format)) ?? [],
    );
    const affectsLater = (format: string): boolean => {
      const topic = topicOf(format);
      // A point is what a file that shows nothing was read with, unless some file has shown a comma.
      const isDefault = format === `${topic}=.` && !this.#firstShown.has(`${topic}=,`);
      return after.some(
        ({ formats, is_refused }) => is_refused || !(isDefault || formats?.some((own) => topicOf(own) === topic)),
      );
    };
    if (newFormats.some(affectsLater)) return true;
    // A part of a version that a late delivery leaves in quarantine may have been loaded as the whole.
    for (const table of this.#heldNow)
      if (await session.count(`select count(*) from ${table} where _delivery_id in (${late})`)) return true;
    return false;
  }
}
