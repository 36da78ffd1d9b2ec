import type { StandardNode } from '../../compile/nodes.js';
import { fileDate } from '../../ingest/file-date.js';
import type { Session } from '../../warehouse/session.js';
import { identifier, literal, literals, subquery } from '../../warehouse/sql.js';
import { type Delivery, isMicroBatch } from '../../warehouse/state/deliveries.js';
import { isRefused, type Loaded, type Read, type Refused } from '../../warehouse/state/outcomes.js';
import type { LayerContext } from './layer.js';

/** A delivery that loaded, with all its rows counted. */
interface Earlier extends Pick<Delivery, 'id' | 'file' | 'sha256'> {
  readonly rows: number;
  readonly columns: readonly string[];
}

/** In mode append, keeps a file that comes again, grown or under another name, from adding its rows twice. */
export class AppendedFiles {
  readonly #lastOfName = new Map<string, Earlier>();
  /** The names under which each content has loaded. */
  readonly #namesOfContent = new Map<string, Set<string>>();
  readonly #seenNames = new Set<string>();
  readonly #seenHashes = new Set<string>();

  private constructor(
    private readonly node: StandardNode,
    private readonly context: LayerContext,
  ) {}

  static async load(node: StandardNode, reads: readonly Read[], context: LayerContext): Promise<AppendedFiles> {
    const files = new AppendedFiles(node, context);
    if (context.rebuild || reads.length === 0) return files;
    const among = (column: 'file' | 'sha256'): string =>
      `${column} in (${literals(reads.map(({ delivery }) => delivery[column]))})`;
    const loaded = await context.session.rows<Earlier>(`
      select id, file, sha256, rows_read as rows, reads.columns
      from ledger.loads join ledger.reads using (delivery_id) join ledger.deliveries on id = delivery_id
      where loads.feed = ${literal(node.feed.name)} and rows_loaded is not null and (${among('file')} or ${among('sha256')})
        and id not in (select completes from ledger.deliveries where completes is not null)
      order by id`);
    for (const earlier of loaded) files.#add(earlier);
    return files;
  }

  add(outcomes: readonly Loaded[]): void {
    for (const { delivery, columns, loaded, quarantined, repeated = 0 } of outcomes)
      this.#add({ ...delivery, columns, rows: loaded + quarantined + repeated });
  }

  /** Whether it must wait for those before it to load, and then be judged. Ask once for each, in order. */
  resemblesEarlier({ delivery: { file, sha256 } }: Read): boolean {
    const resembles = this.#seenNames.has(file) || this.#seenHashes.has(sha256);
    this.#seenNames.add(file);
    this.#seenHashes.add(sha256);
    return resembles;
  }

  async judge(read: Read): Promise<(Read | Refused) & { readonly warning?: string }> {
    const { delivery } = read;
    const earlier = this.#lastOfName.get(delivery.file);
    const judged = earlier ? await this.#compare(read, earlier) : read;
    const { on_duplicate_file } = this.node.feed.contract.cdc;
    if (isRefused(judged) || judged.rows === 0 || on_duplicate_file === 'add' || isMicroBatch(delivery)) return judged;
    const names = [...(this.#namesOfContent.get(this.#contentOf(delivery)) ?? [])];
    // A file that is put back as it once was replaces its own earlier rows.
    const twin = names.find((name) => !(judged.replaces && name === delivery.file));
    if (twin === undefined) return judged;
    const copy = `${delivery.file} is a copy of ${twin}`;
    // An upgrade moves no number.
    if (!delivery.ranked_by)
      return { ...judged, warning: `${copy}. An earlier release loaded both, so its rows still count twice` };
    const warning = `${copy}, so it adds nothing. To load such files, set cdc.on_duplicate_file to add`;
    return { ...judged, rows: 0, repeated: read.rows, warning };
  }

  #add(earlier: Earlier): void {
    const content = this.#contentOf(earlier);
    this.#lastOfName.set(earlier.file, earlier);
    this.#namesOfContent.set(content, (this.#namesOfContent.get(content) ?? new Set<string>()).add(earlier.file));
    this.#seenNames.add(earlier.file);
    this.#seenHashes.add(earlier.sha256);
  }

  /** The same bytes for another day are that day's rows. */
  #contentOf({ file, sha256 }: Pick<Delivery, 'file' | 'sha256'>): string {
    const setting = this.node.feed.source.document.file_date;
    return `${sha256} ${setting && fileDate(file, setting)}`;
  }

  /**
   * Nothing but its content tells whether a file that comes again has grown or was rewritten. Records are compared,
   * not bytes, so that it also works for compressed files, spreadsheets, and columns in another order.
   */
  async #compare(read: Read, earlier: Earlier): Promise<Read | Refused> {
    const { node } = this;
    const { engine, session } = this.context;
    const [before, now] = [
      await engine.rowsOfDeliveries(session, node.bronze, earlier.id, earlier.id),
      await engine.rowsOfDeliveries(session, node.bronze, read.delivery.id, read.delivery.id),
    ];
    const present = new Set(read.columns.map((name) => name.toLowerCase()));
    const shared = earlier.columns.filter((name) => present.has(name.toLowerCase())).map(identifier);
    const isSame = shared.map((name) => `coalesce(earlier.${name}, '') = coalesce(later.${name}, '')`);
    const same =
      before && now && shared.length > 0
        ? await session.count(`
            select count(*) from ${subquery(before)} as earlier join ${subquery(now)} as later using (_source_row)
            where ${isSame.join(' and ')}`)
        : 0;
    if (same === earlier.rows) return { ...read, rows: read.rows - same, repeated: same };
    const choice = node.feed.contract.cdc.on_changed_file;
    if (choice) return { ...read, replaces: choice === 'replace' };
    return {
      delivery: read.delivery,
      refusal:
        'it was loaded before with other rows. Set cdc.on_changed_file to replace, to drop those, or to add, to keep both.',
    };
  }
}

/** Marks the deliveries whose rows a later one takes the place of, and closes their rejects. */
export async function markSuperseded(
  ledger: Session,
  { feed }: StandardNode,
  loaded: readonly Loaded[],
): Promise<void> {
  if (!loaded.some(({ replaces }) => replaces)) return;
  const unit = feed.contract.cdc.mode === 'latest_file' ? 'reads.file_date' : 'file';
  await ledger.run(`
    update ledger.loads set superseded_by = later.id
    from (
      select id as earlier, first_value(case when replaces then id end ignore nulls) over (
        partition by ${unit} order by coalesce(delivery_rank, id) rows between 1 following and unbounded following
      ) as id
      from ledger.loads join ledger.reads using (delivery_id) join ledger.deliveries on id = delivery_id
      left join ledger.delivery_ranks using (delivery_id)
      where loads.feed = ${literal(feed.name)}
    ) as later
    where delivery_id = later.earlier and later.id is not null and superseded_by is distinct from later.id;

    update ledger.rejects set resolved_by = superseded_by from ledger.loads
    where loads.delivery_id = rejects.delivery_id and rejects.feed = ${literal(feed.name)}
      and superseded_by is not null and resolved_by is distinct from superseded_by`);
}
