import type { z } from 'zod';
import type { Position } from '../core/diagnostics.js';
import type { Feed } from './feeds.js';
import type { KeyPath } from './yaml-file.js';

/** The kinds of connection and target that profiles.yml can name. Higher layers bring them, and know their roles. */
export interface Registry {
  readonly connectors: readonly ConnectorType[];
  readonly engines: readonly EngineType[];
}

export interface ConnectionSettings {
  readonly type: string;
}

/** What loading a project needs to know of a connector. */
export interface ConnectorType<Settings = ConnectionSettings> {
  readonly type: string;
  readonly settings: z.ZodType<Settings>;
  readonly source?: SourceTraits<Settings>;
  readonly sink?: object;
  readonly channel?: object;
  readonly database?: object;
}

/** A problem counts when its first part is truthy. */
export type FeedProblem = readonly [when: unknown, key: KeyPath, message: string];

export interface SourceTraits<Settings = ConnectionSettings> {
  /** The keys that it adds to source.yaml. Any feed may have them, so that it can read a folder in dev. */
  readonly blocks?: readonly FeedBlock[];
  /** What cannot work between a feed and a connection of this type. */
  problems?(feed: Feed): FeedProblem[];
  /** Whether a feed is read continuously, and not as files or extractions. */
  isStream?(feed: Pick<Feed, 'source'>): boolean;
  /** Where its files lie, when that is on this machine. */
  localFolder?(settings: Settings): string;
}

export interface FeedBlock {
  readonly key: string;
  readonly schema: z.ZodType;
  /** It asks for rows, which land as CSV that no person or spreadsheet wrote. */
  readonly isQuery?: boolean;
  /** A last row that looks like a total is data. */
  readonly hasNoTotals?: boolean;
}

export interface EngineType {
  readonly type: string;
  /** The keys that it adds to a target. */
  readonly settings: z.ZodRawShape;
  /** Gives the engine for a target's validated settings. Throws a ConfigError when they cannot work. */
  configure(settings: object, place: { projectDir: string; dataDir: string; at: Position }): object;
}

/** For messages, such as "webhook, slack or smtp". */
export function typeNames(types: readonly { readonly type: string }[]): string {
  const names = types.map(({ type }) => type);
  return names.length > 1 ? `${names.slice(0, -1).join(', ')} or ${names.at(-1)}` : names.join('');
}

export function feedBlocks({ connectors }: Registry): FeedBlock[] {
  return [...new Set(connectors.flatMap(({ source }) => source?.blocks ?? []))];
}
