import type { StandardNode } from '../../compile/nodes.js';
import { plural } from '../../core/diagnostics.js';
import { identifier, subquery } from '../../core/sql.js';
import { type Delivery, isMicroBatch } from '../../store/state/deliveries.js';
import { isRefused, type Loaded, type Read, type Refused } from '../../store/state/outcomes.js';
import { sourceColumns } from '../compile/bronze.js';
import { isNoRecord } from '../compile/whole-documents.js';
import { originalName, originalNameSql } from '../ingest/copy-name.js';
import { fileDate } from '../ingest/file-date.js';
import { render } from '../macros.js';
import type { LayerContext } from './layer.js';
import type { Ranks } from './ranks.js';

const TO_LOAD_COPIES = 'To load such files, set cdc.on_duplicate_file to add';

/** A delivery that loaded, with all its rows counted. */
interface Earlier extends Pick<Delivery, 'id' | 'file' | 'sha256'> {
  readonly rows: number;
  /** Those that it did not add, since another delivery had. */
  readonly repeated: number;
  readonly columns: readonly string[];
}

/** How many rows a new delivery shares with the earlier one of this id. */
interface Shared {
  readonly id: number;
  readonly rows: number;
}

/** Rows with which both files start, and whether those are all the records of either. */
interface SharedStart extends Shared {
  readonly has_all_earlier: boolean;
  readonly has_all_later: boolean;
}

type Judged = (Read | Refused) & { readonly warning?: string };

/** In mode append, keeps a file that comes again, grown or under another name, from adding its rows twice. */
export class AppendedFiles {
  /** A file and those named as its copies stand together, each with its last delivery. */
  readonly #byOriginalName = new Map<string, Map<string, Earlier>>();
  readonly #byContent = new Map<string, Earlier[]>();
  readonly #seenNames = new Set<string>();
  readonly #seenHashes = new Set<string>();

  private constructor(
    private readonly node: StandardNode,
    private readonly context: LayerContext,
  ) {}

  static async load(
    node: StandardNode,
    reads: readonly Read[],
    reloaded: readonly number[],
    context: LayerContext,
  ): Promise<AppendedFiles> {
    const files = new AppendedFiles(node, context);
    if (context.rebuild || reads.length === 0) return files;
    const loaded = await context.session.rows<Earlier>(
      render(context, 'feed_standard_similar_files', {
        feed: node.feed.name,
        original_name: originalNameSql('file'),
        names: reads.map(({ delivery }) => originalName(delivery.file)),
        hashes: reads.map(({ delivery }) => delivery.sha256),
      }),
    );
    for (const earlier of loaded.filter(({ id }) => !reloaded.includes(id))) files.#add(earlier);
    return files;
  }

  add(outcomes: readonly Loaded[]): void {
    for (const { delivery, columns, loaded, quarantined, repeated = 0 } of outcomes)
      this.#add({ ...delivery, columns, repeated, rows: loaded + quarantined + repeated });
  }

  /** Whether one of these came late, so that a loaded file was judged without it. Ask before any of them loads. */
  anyPrecedesItsCopy(reads: readonly Read[], ranks: Ranks): boolean {
    return reads.some(({ delivery }) =>
      [...this.#namesakesOf(delivery), ...this.#twinsOf(delivery)].some(
        ({ id }) => ranks.of(id) > ranks.of(delivery.id),
      ),
    );
  }

  /** Whether it must wait for those before it to load, and then be judged. Ask once for each, in order. */
  resemblesEarlier({ delivery: { file, sha256 } }: Read): boolean {
    const resembles = this.#seenNames.has(originalName(file)) || this.#seenHashes.has(sha256);
    this.#seenNames.add(originalName(file));
    this.#seenHashes.add(sha256);
    return resembles;
  }

  async judge(read: Read): Promise<Judged> {
    const { delivery } = read;
    const earlier = this.#namesakesOf(delivery).find(({ file }) => file === delivery.file);
    const judged = earlier ? await this.#compare(read, earlier) : read;
    const { on_duplicate_file } = this.node.feed.contract.cdc;
    if (isRefused(judged) || judged.rows === 0 || on_duplicate_file === 'add' || isMicroBatch(delivery)) return judged;
    const twin = this.#twinsOf(delivery).find((other) => keepsItsRows(other, judged));
    // What an earlier release stored is not compared with its copies, so that an upgrade changes no figure.
    if (!twin) return delivery.ranked_by ? this.#compareWithCopies(read, judged) : judged;
    const copy = `${delivery.file} is a copy of ${twin.file}`;
    if (!delivery.ranked_by)
      return { ...judged, warning: `${copy}. An earlier release loaded both, so its rows still count twice` };
    return { ...judged, rows: 0, repeated: read.rows, warning: `${copy}, so it adds nothing. ${TO_LOAD_COPIES}` };
  }

  #add(earlier: Earlier): void {
    const name = originalName(earlier.file);
    this.#byOriginalName.set(
      name,
      (this.#byOriginalName.get(name) ?? new Map<string, Earlier>()).set(earlier.file, earlier),
    );
    // Two names are enough to find a twin, and a feed may send the same empty file every day.
    const twins = this.#twinsOf(earlier);
    if (twins.length < 2)
      this.#byContent.set(this.#contentOf(earlier), [...twins.filter(({ file }) => file !== earlier.file), earlier]);
    this.#seenNames.add(name);
    this.#seenHashes.add(earlier.sha256);
  }

  #namesakesOf({ file }: Pick<Delivery, 'file'>): readonly Earlier[] {
    return [...(this.#byOriginalName.get(originalName(file))?.values() ?? [])];
  }

  #twinsOf(delivery: Pick<Delivery, 'file' | 'sha256'>): readonly Earlier[] {
    return this.#byContent.get(this.#contentOf(delivery)) ?? [];
  }

  /** The same bytes for another day are that day's rows. */
  #contentOf({ file, sha256 }: Pick<Delivery, 'file' | 'sha256'>): string {
    const setting = this.node.feed.source.document.file_date;
    return `${sha256} ${setting && fileDate(file, setting)}`;
  }

  /** Nothing but its content tells whether a file that comes again has grown or was rewritten. */
  async #compare(read: Read, earlier: Earlier): Promise<Read | Refused> {
    const [start] = await this.#compareRows<SharedStart>('feed_standard_shared_start', read, [earlier]);
    if (!start) return read;
    if (start.has_all_earlier) return withoutStart(read, start);
    const choice = this.node.feed.contract.cdc.on_changed_file;
    if (choice) return { ...read, replaces: choice === 'replace' };
    return {
      delivery: read.delivery,
      refusal:
        'it was loaded before with other rows. Set cdc.on_changed_file to replace, to drop those, or to add, to keep both.',
    };
  }

  /** A statement that is downloaded twice gets a copy's name, and may have grown or been saved again in between. */
  async #compareWithCopies(read: Read, judged: Read): Promise<Judged> {
    const { file } = read.delivery;
    const others = this.#namesakesOf(read.delivery).filter(
      (other) => other.file !== file && other.rows > 0 && keepsItsRows(other, judged),
    );
    if (others.length === 0) return judged;
    const nameOf = (id: number): string | undefined => others.find((other) => other.id === id)?.file;
    const starts = await this.#compareRows<SharedStart>('feed_standard_shared_start', read, others);
    const start = starts.find(
      ({ rows, has_all_earlier, has_all_later }) => rows > 0 && (has_all_earlier || has_all_later),
    );
    if (start) {
      const { rows, repeated } = withoutStart(read, start);
      if (rows >= judged.rows) return judged;
      const effect = start.has_all_later ? 'nothing' : 'only the rest';
      const warning = `${file} starts with ${plural(start.rows, 'row')} of ${nameOf(start.id)}, so it adds ${effect}. ${TO_LOAD_COPIES}`;
      return { ...judged, rows, repeated, warning };
    }
    const [overlap] = await this.#compareRows<Shared>('feed_warning_overlap', read, others);
    if (!overlap) return judged;
    const warning = `${file} repeats ${plural(overlap.rows, 'row')} of ${nameOf(overlap.id)} among others, and mode append counts both. If the files overlap, use mode latest with a key`;
    return { ...judged, warning };
  }

  /** Compares rows in bronze, and not bytes, so that it works for compressed files, workbooks and reordered columns. */
  async #compareRows<Row>(macro: string, read: Read, others: readonly Earlier[]): Promise<Row[]> {
    const columns = comparedColumns(this.node, read, others);
    const tests = columns.map((name) => `coalesce(earlier.${name}, '') = coalesce(later.${name}, '')`);
    const sql = render(this.context, macro, {
      earlier: await this.#sideOf(others.map(({ id }) => id)),
      later: await this.#sideOf([read.delivery.id]),
      columns,
      is_alike: tests.join(' and ') || 'false',
      is_no_record: isNoRecord('_malformed'),
    });
    return this.context.session.rows(sql);
  }

  async #sideOf(ids: readonly number[]): Promise<object> {
    const { store, session } = this.context;
    const rows = await store.tables.rowsOfDeliveries(session, this.node.bronze, Math.min(...ids), Math.max(...ids));
    return { ids, rows: rows ? subquery(rows) : '' };
  }
}

/** A column that only some of the files have counts if the contract maps it, since its values would otherwise be lost. */
function comparedColumns({ feed }: StandardNode, later: Read, earlier: readonly Earlier[]): string[] {
  const present = earlier.map(({ columns }) => new Set(columns.map((name) => name.toLowerCase())));
  const shared = later.columns.filter((name) => present.every((own) => own.has(name.toLowerCase())));
  const names = [...shared, ...sourceColumns(feed, { optional: true })];
  return [...new Map(names.map((name) => [name.toLowerCase(), identifier(name)])).values()];
}

function withoutStart(read: Read, start: SharedStart): Read {
  const repeated = start.has_all_later ? read.rows : start.rows;
  return { ...read, rows: read.rows - repeated, repeated };
}

/** A file that replaces its earlier rows may also drop those that its copies left to it. */
function keepsItsRows(other: Earlier, { replaces, delivery }: Read): boolean {
  return !replaces || (other.file !== delivery.file && other.repeated === 0);
}
