import type { BronzeNode, StandardNode } from '../../compile/nodes.js';
import { groupBy } from '../../core/collections.js';
import type { NodeContext } from '../../nodes/context.js';
import { NodeFailure } from '../../nodes/results.js';
import type { Feed } from '../../project/feeds.js';
import {
  type DecidedRow,
  type Decision,
  type DecisionOf,
  inForce,
  isAboutRow,
} from '../../store/decisions/decision.js';
import type { Read } from '../../store/state/outcomes.js';
import { erasedKeys } from '../compile/personal.js';
import {
  type CorrectedCell,
  type Corrections,
  columnsOf,
  correctedCells,
  NO_CORRECTIONS,
  stageCorrections,
} from './corrections.js';
import { type BronzeFile, type Located, locateRows } from './rows.js';

/** By delivery, the first decision of a kind that is about the whole file. */
export function decidedFiles(
  feed: Feed,
  decisions: readonly Decision[],
  kind: 'retract' | 'dismiss',
): Map<number, number> {
  const own = inForce(decisions, kind).filter((one) => one.feed === feed.name && !isAboutRow(one));
  return new Map(own.toReversed().map(({ delivery_id, id }) => [delivery_id, id]));
}

type ByDelivery<Own> = ReadonlyMap<number, readonly Own[]>;

/** What has been decided about one feed's deliveries, for the build of its standard table. */
export class FeedDecisions {
  readonly retracted: ReadonlyMap<number, number>;
  readonly dismissedFiles: ReadonlyMap<number, number>;
  readonly erased: readonly (readonly string[])[];
  /** Those that were undone too. */
  readonly #corrections: ByDelivery<DecisionOf<'correct'>>;
  readonly #standing: ReadonlySet<Decision>;
  readonly #dismissals: ByDelivery<DecisionOf<'dismiss'> & DecidedRow>;
  readonly #cells = new Map<number, readonly CorrectedCell[]>();
  readonly #attempts = new Map<number, readonly (readonly CorrectedCell[])[]>();
  #staged = NO_CORRECTIONS;

  constructor(
    private readonly node: StandardNode,
    private readonly context: NodeContext,
  ) {
    const { feed } = node;
    const { decisions } = context;
    const byDelivery = <Own extends DecidedRow>(some: readonly Own[]): ByDelivery<Own> =>
      groupBy(
        some.filter((one) => one.feed === feed.name),
        ({ delivery_id }) => delivery_id,
      );
    this.retracted = decidedFiles(feed, decisions, 'retract');
    this.dismissedFiles = decidedFiles(feed, decisions, 'dismiss');
    this.erased = erasedKeys(feed, decisions);
    this.#corrections = byDelivery(decisions.filter((one) => one.kind === 'correct'));
    this.#standing = new Set(inForce(decisions, 'correct'));
    // A row that is corrected after its dismissal is judged anew.
    const place = ({ delivery_id, source_row }: DecidedRow): string => `${delivery_id} ${source_row}`;
    const lastCorrected = new Map(inForce(decisions, 'correct').map((one) => [place(one), one.id]));
    const dismissals = inForce(decisions, 'dismiss').filter(isAboutRow);
    this.#dismissals = byDelivery(dismissals.filter((one) => one.id > (lastCorrected.get(place(one)) ?? 0)));
  }

  /** Finds the corrected rows of deliveries that are about to load. */
  async locateCorrections(reads: readonly Read[]): Promise<void> {
    for (const read of reads) {
      const { id, file: name } = read.delivery;
      const corrections = this.#corrections.get(id);
      if (!corrections) continue;
      const { file, located } = await this.#locate(read, corrections);
      const lost = corrections.find((one) => this.#standing.has(one) && !located.has(one));
      if (lost && !this.retracted.has(id) && !read.completedBy) {
        throw new NodeFailure(
          `decision ${lost.id} corrects row ${lost.source_row} of ${name}, but the file is now read so that no one row has its values. ` +
            `The feed keeps the rows it had.\nPut the change back, or correct the row anew after: bluebill undo ${lost.id} --reason "…"`,
        );
      }
      const standing = [...located].filter(([one]) => this.#standing.has(one));
      this.#cells.set(id, correctedCells(file, standing));
      const ofRows = [...groupBy([...located], ([, { row }]) => row).values()];
      const most = ofRows.reduce((longest, { length }) => Math.max(longest, length), 0);
      const firstOfEach = (count: number): CorrectedCell[] =>
        correctedCells(
          file,
          ofRows.flatMap((own) => own.slice(0, count)),
        );
      this.#attempts.set(
        id,
        Array.from({ length: most + 1 }, (_, count) => firstOfEach(count)),
      );
    }
    this.#staged = await stageCorrections(this.context.session, this.node.feed.name, [...this.#cells.values()].flat());
  }

  /** Those of the located deliveries that are among these. */
  correctionsOf(reads: readonly Pick<Read, 'delivery'>[]): Corrections {
    return { ...this.#staged, columns: columnsOf(reads.flatMap(({ delivery }) => this.#cells.get(delivery.id) ?? [])) };
  }

  /** How a delivery's rows have been read over time: as delivered, with each row's first correction, and so on. */
  historyOf({ delivery }: Read): readonly (readonly CorrectedCell[])[] {
    return this.#attempts.get(delivery.id) ?? [];
  }

  /** Each dismissed row of these deliveries, with its decision. One that is no longer found stays open. */
  async dismissedRows(reads: readonly Read[]): Promise<[delivery: number, row: number, decision: number][]> {
    const rows: [number, number, number][][] = [];
    for (const read of reads) {
      const dismissals = this.#dismissals.get(read.delivery.id);
      if (!dismissals) continue;
      const { located } = await this.#locate(read, dismissals);
      rows.push(Array.from(located, ([{ id }, { row }]) => [read.delivery.id, row, id]));
    }
    return rows.flat();
  }

  async #locate<Own extends DecidedRow>(
    { delivery: { id }, columns }: Read,
    decisions: readonly Own[],
  ): Promise<{ file: Omit<BronzeFile, 'sql'>; located: Map<Own, Located> }> {
    const { store, compiled } = this.context;
    const file = { node: compiled.graph.get(this.node.bronze) as BronzeNode, columns };
    return store.sql.use(async (session) => {
      const sql = await store.tables.rowsOfDeliveries(session, file.node.name, id, id);
      return { file, located: sql ? await locateRows(session, { ...file, sql }, decisions) : new Map() };
    });
  }
}
