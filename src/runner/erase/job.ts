import { type Session, unlessWrong } from '../../core/session.js';
import { identifier, relation } from '../../core/sql.js';
import { erasedKeys, isErasedSql } from '../../feeds/compile/personal.js';
import type { RunContext } from '../../nodes/context.js';
import { saveErasureStep } from '../../store/state/erasures.js';
import type { Erased, ErasedKey } from './blanking.js';
import type { Carriers } from './carriers.js';
import type { Erasure } from './progress.js';
import { loadValues } from './values.js';

/** Something that may still have a value, and why. */
export type Left = readonly [name: string, cause: string];

/** What the parts of an erasure share in one run. */
export class EraseJob {
  /** By name, why a table or a push still has a value. */
  readonly obstacles = new Map<string, string>();
  #erased?: { readonly versions: string; readonly found: Promise<Erased> };

  constructor(
    readonly context: RunContext,
    readonly erasures: readonly Erasure[],
    readonly carriers: Carriers,
    /** The feeds whose raw files may still have the values. */
    readonly unsearched: readonly string[],
    private readonly steps: Set<string>,
  ) {}

  isDone(step: string): boolean {
    return this.steps.has(step);
  }

  /** No later run does this step again. `record` is written in the same transaction. */
  async markDone(session: Session, step: string, record?: () => Promise<void>): Promise<void> {
    const ids = this.erasures.map(({ id }) => id);
    await session.transaction(async () => {
      await record?.();
      await saveErasureStep(session, ids, step);
    });
    this.steps.add(step);
  }

  /** Which values and keys others share is told by standard, so it is asked again when that has changed. */
  erased(): Promise<Erased> {
    const { store, staleness } = this.context;
    const { feeds } = this.carriers;
    const versions = feeds.map(({ name }) => staleness.records.get(`standard.${name}`)?.version).join();
    if (this.#erased?.versions !== versions) {
      const found = store.sql.use(async (session) => ({
        keys: await this.keys(session),
        values: await loadValues(session, feeds, this.context),
      }));
      this.#erased = { versions, found };
    }
    return this.#erased.found;
  }

  async keys(session: Session): Promise<ErasedKey[]> {
    const { feeds } = this.carriers;
    const keys = this.erasures.flatMap((erasure) => {
      const [key] = feeds.flatMap((feed) => erasedKeys(feed, [erasure]));
      return key ? { ...erasure.detail, key } : [];
    });
    const ambiguous = new Set<(typeof keys)[number]>();
    for (const { name, document, contract } of feeds) {
      const foreign = keys.filter(
        (one) => one.document === document && (one.entity ?? contract.entity_code) !== contract.entity_code,
      );
      if (foreign.length === 0) continue;
      const columns = contract.cdc.key.map(identifier);
      const isErased = isErasedSql(
        columns,
        foreign.map(({ key }) => key),
      );
      const sql = `select distinct ${columns} from ${relation(`standard.${name}`)} where ${isErased}`;
      // A table that cannot be asked may have any key.
      const found = (await unlessWrong(session.text(sql)))?.rows.map((row) => row.join('|'));
      for (const one of foreign) if (found?.includes(one.key.join('|')) ?? true) ambiguous.add(one);
    }
    return keys.map((one) => ({ ...one, isAmbiguous: ambiguous.has(one) }));
  }
}
