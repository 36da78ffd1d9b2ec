import type { z } from 'zod';
import type { FolderConnection } from '../connectors/folder/settings.js';
import { netsuiteConnection } from '../connectors/netsuite/settings.js';
import type { postgresConnection } from '../connectors/postgres/settings.js';
import type { S3Connection } from '../connectors/s3/settings.js';

/** The connection types that a master file's documents can be sent to. */
export const targetConnections = { netsuite: netsuiteConnection } as const;

export type TargetConnection = z.output<(typeof targetConnections)[keyof typeof targetConnections]>;

export type PostgresConnection = z.output<typeof postgresConnection>;
export type LakeConnection = S3Connection | FolderConnection;
export type OutputConnection = PostgresConnection | LakeConnection;
export type OutputKind = 'postgres' | 'lake';

/** The connection types that any model can be sent to. */
export const OUTPUT_KINDS: ReadonlyMap<string, OutputKind> = new Map([
  ['postgres', 'postgres'],
  ['s3', 'lake'],
  ['folder', 'lake'],
]);
