import type { NonEmpty } from '../../core/collections.js';
import type { DeclaredConnection } from '../../project/connection.js';
import type { Feed } from '../../project/feeds.js';
import type { ConnectionSettings, SourceTraits } from '../../project/registry.js';
import type { Reader } from '../streams/reader.js';

/** What a connector knows of something before it fetches it. */
export interface ListedFile {
  /** The path under the feed's folder, or a name that the connector makes up. Any text is safe. */
  readonly name: string;
  readonly modifiedAt: Date;
  /** Changes whenever the content may have, such as size with modification time, or an ETag. */
  readonly signature?: string;
  /** It is an extraction or a stream's batch, whose time is only this machine's clock. */
  readonly ranksByArrival?: boolean;
}

export interface Fetched {
  /** Where the next run resumes. It is stored with the delivery, so it moves only if the delivery lands. */
  readonly cursor?: string;
  /** There turned out to be nothing to land, or the file changed while it was read. */
  readonly discard?: boolean;
}

/** A feed's door into raw. */
export interface Inbox {
  readonly feed: Feed;
  readonly projectDir: string;
  readonly signal?: AbortSignal;
  /** The cursor of the feed's latest delivery. */
  readonly cursor?: string;
  /** A watch has seen each file that it lets through hold still. */
  readonly isSettled?: boolean;
  /** Whether this name had this signature last time, so that it need not be fetched. */
  isUnchanged(listed: ListedFile): boolean;
  /**
   * Has `fetch` write the content to a path. If `fetch` throws, nothing counts and the error comes through.
   * Content equal to the last delivery of that name is dropped.
   */
  receive(listed: ListedFile, fetch: (path: string) => Promise<Fetched | undefined>): Promise<void>;
  /** One file failed. The rest go on, and the run exits 1. */
  fail(name: string, error: unknown): void;
  warn(message: string): void;
  /** The root is there, but the feed's folder is not. */
  lacksFolder(message: string): void;
}

/** What a check saw. */
export interface Finding {
  readonly message: string;
  /** It works, but may not be what the user meant. */
  readonly isWarning?: boolean;
}

/** One connection, shared by the feeds that name it. `collect` may be called for several at once. */
export interface Source {
  /** Hands everything new to the inbox. Throwing fails this feed alone, and what it received still lands. */
  collect(inbox: Inbox): Promise<void>;
  /** Tries what a feed needs, or without one the connection alone, and lands nothing. An error says what to fix. */
  check(feed?: Feed): Promise<Finding>;
  close(): Promise<void>;
}

/** A connector's role as a source. Its code loads when a method is first called. */
export interface SourceType<Settings = ConnectionSettings> extends SourceTraits<Settings> {
  open(settings: Settings, projectDir: string): Promise<Source>;
  /** `watch` can poll it for new files. Anything else can only be asked by extracting, so it runs on the schedule. */
  readonly listsFiles?: boolean;
  /** Needed when `isStream` holds for any feed. */
  readonly stream?: {
    /** Its feeds share one log, which the reader numbers itself, so they are read and landed together. */
    readonly ownsLog?: boolean;
    reader(settings: Settings, feeds: NonEmpty<Feed>, projectDir: string): Promise<Reader>;
  };
}

/** A connection whose variables are read. */
export interface SourceConnection {
  readonly source: SourceType;
  readonly settings: ConnectionSettings;
}

export function sourceTypeOf(connection: DeclaredConnection | undefined): SourceType | undefined {
  return connection?.connector.source as SourceType | undefined;
}

/** For when someone waits for the answer, or the next poll is the retry. */
export function openWithoutRetries({ source, settings }: SourceConnection, projectDir: string): Promise<Source> {
  const impatient = { ...settings, retries: 0 };
  return source.open(impatient, projectDir);
}
