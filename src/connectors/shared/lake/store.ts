import type { OutputScope } from '../../../push/output.js';

/** One folder of a lake. Names are relative to it, and a signature changes whenever its file does. */
export interface LakeStore {
  /** Tells this folder from any other. */
  readonly url: string;
  /** Signatures by name, at any depth. */
  list(): Promise<Map<string, string>>;
  /** A reader gets the old file or the new one, whole. Gives the signature. */
  put(name: string, localFile: string): Promise<string>;
  remove(name: string): Promise<void>;
  /** Changes nothing. Gives what it found, or throws. */
  check(): Promise<string>;
  close(): void;
}

export type OpenLake<Settings> = (scope: OutputScope<Settings>, folder: string) => Promise<LakeStore>;
