import fs from 'node:fs';
import path from 'node:path';
import { checksum } from '../../core/checksum.js';
import { listFiles } from '../../project/files.js';
import { OPERATIONS_FILE } from '../../project/operations.js';

const FOLDERS = ['contracts', 'models', 'snapshots', 'seeds', 'macros', 'tests/data'];

/** Notices edits to a project, and waits until they stop, so that half a deployment is never run. */
export class ProjectFiles {
  #loaded: string;
  #seen: string;
  #since = 0;

  constructor(private readonly dir: string) {
    this.#loaded = this.#fingerprint();
    this.#seen = this.#loaded;
  }

  /** Says `changed` once for each change. */
  look(stableForMs: number): 'same' | 'changing' | 'changed' {
    const now = this.#fingerprint();
    if (now !== this.#seen) this.#since = performance.now();
    this.#seen = now;
    if (now === this.#loaded) return 'same';
    if (performance.now() - this.#since < stableForMs) return 'changing';
    this.#loaded = now;
    return 'changed';
  }

  #fingerprint(): string {
    try {
      const files = ['profiles.yml', OPERATIONS_FILE, ...FOLDERS.flatMap((folder) => listFiles(this.dir, folder))];
      return checksum(
        files.map((file) => {
          const stats = fs.statSync(path.join(this.dir, file), { throwIfNoEntry: false });
          return [file, stats?.size, stats?.mtimeMs, stats?.ctimeMs];
        }),
      );
    } catch (error) {
      // A folder went away under us, or may not be read. If that lasts, loading the project says so.
      return String(error);
    }
  }
}
