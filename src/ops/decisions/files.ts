import type { StandardNode } from '../../compile/nodes.js';
import { groupBy, type NonEmpty } from '../../core/collections.js';
import { ConfigError } from '../../core/diagnostics.js';
import type { Session } from '../../core/session.js';
import { disarmed } from '../../core/spreadsheet.js';
import { didYouMean } from '../../core/suggest.js';
import type { DecidedFile } from '../../store/decisions/decision.js';
import type { ColumnFormats } from '../../store/state/outcomes.js';
import type { Facts, Request } from './decide.js';

export interface FileRequest extends Request {
  /** A name as in `ops.files`, or a delivery id. */
  readonly file: string | number;
  readonly feed?: string;
  /** Beside a delivery id, the name that the delivery must have. */
  readonly name?: string;
}

/** A row of `ops.files`. */
export interface KnownFile extends DecidedFile {
  readonly status: string;
  readonly message: string | null;
  readonly rows_read: number | null;
  readonly rows_loaded: number | null;
  readonly rows_repeated: number | null;
  readonly superseded_by: number | null;
  readonly formats: ColumnFormats;
}

export function fail({ at }: Request, message: string): never {
  throw new ConfigError([{ at, message }]);
}

export function subjectOf({ feed, file, delivery_id, sha256 }: DecidedFile): DecidedFile {
  return { feed, file, delivery_id, sha256 };
}

/** The deliveries that readers see. */
export class KnownFiles {
  readonly #byName: ReadonlyMap<string, NonEmpty<KnownFile>>;
  readonly #byId: ReadonlyMap<string, KnownFile>;

  private constructor(
    readonly session: Session,
    readonly all: readonly KnownFile[],
    private readonly facts: Facts,
  ) {
    this.#byName = groupBy(all, ({ file }) => file.normalize());
    this.#byId = new Map(all.map((one) => [String(one.delivery_id), one]));
  }

  static async load(facts: Facts): Promise<KnownFiles> {
    const { session, compiled } = facts;
    if (!session) throw new ConfigError('no file has been delivered yet; start with: bluebill run all');
    const rows = await session.rows<KnownFile & { spelling: string | null }>(`
      select feed, file, delivery_id, sha256, status, message, rows_read, rows_loaded, rows_repeated, superseded_by,
        cast(to_json(spelling) as varchar) as spelling
      from ops.files order by delivery_id desc`);
    const feeds = new Set(compiled.project.feeds.map(({ name }) => name));
    const own = rows.filter(({ feed }) => feeds.has(feed));
    return new KnownFiles(
      session,
      own.map((row) => ({ ...row, formats: JSON.parse(row.spelling ?? '{}') })),
      facts,
    );
  }

  /** The deliveries of one feed that a request names, the latest first. */
  named(request: FileRequest): NonEmpty<KnownFile> {
    const written = String(request.file);
    const byName = typeof request.file === 'string' && this.#ofFeed(request, this.#byName.get(written.normalize()));
    const byId = this.#byId.get(written);
    const [first, ...others] = byName && byName.length > 0 ? byName : this.#ofFeed(request, byId && [byId]);
    if (!first) {
      const names = this.#ofFeed(request, this.all).map(({ file }) => file);
      const ending = names.find((name) => name.endsWith(`/${written}`) || written.endsWith(`/${name}`));
      const hint = ending ? `; did you mean "${ending}"?` : didYouMean(written, new Set(names));
      const place = request.feed === undefined ? 'ops.files' : `the feed ${request.feed}`;
      return fail(request, `${place} has no file "${written}"${hint}`);
    }
    if (request.name !== undefined && ![first.file, disarmed(first.file)].includes(request.name))
      fail(request, `delivery ${written} is ${first.file}, and not ${request.name}. Is the file from another target?`);
    const feeds = [...new Set([first, ...others].map(({ feed }) => feed))].sort();
    if (feeds.length > 1) fail(request, `"${written}" came to ${feeds.join(' and ')}; say which with --feed`);
    return [first, ...others];
  }

  /** The latest delivery of each file in a zip archive of this name. */
  membersOf(request: FileRequest): KnownFile[] {
    if (!/\.zip$/i.test(String(request.file))) return [];
    const members = this.#ofFeed(request, this.all).filter(({ file }) => file.startsWith(`${request.file}/`));
    return Array.from(new Set(members.map(({ file }) => file)), (file) => this.named({ ...request, file })[0]);
  }

  /** Its name, with its id when several deliveries have that name. */
  label({ file, delivery_id }: DecidedFile): string {
    return (this.#byName.get(file.normalize())?.length ?? 0) > 1 ? `${file} (delivery ${delivery_id})` : file;
  }

  nodeOf({ feed }: DecidedFile): StandardNode {
    return this.facts.compiled.graph.get(`standard.${feed}`) as StandardNode;
  }

  #ofFeed(request: FileRequest, files: readonly KnownFile[] = []): readonly KnownFile[] {
    if (request.feed === undefined) return files;
    const name = request.feed.toLowerCase().replace(/^(raw|bronze|standard)\./, '');
    const feeds = this.facts.compiled.project.feeds.map((feed) => feed.name);
    if (!feeds.includes(name)) fail(request, `there is no feed "${request.feed}"${didYouMean(name, feeds)}`);
    return files.filter(({ feed }) => feed === name);
  }
}
