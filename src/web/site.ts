import type { CompiledProject } from '../compile/compiled.js';
import { checksum } from '../core/checksum.js';
import { messageOf } from '../core/diagnostics.js';
import { redact } from '../core/secrets.js';
import { buildCatalogue } from '../ops/catalogue/catalogue.js';
import { type KnownColumns, publishedColumns } from '../ops/catalogue/known-columns.js';
import type { Catalogue } from '../ops/catalogue/schema.js';
import { ProjectFiles } from '../ops/watch/project-files.js';
import type { LoadOptions } from '../project/load.js';
import { compileProject } from '../runner/compile.js';
import { loadProject } from '../runner/load.js';
import { catalogueVersion } from '../runner/republish.js';
import { keepWarehouseOpen } from '../store/open.js';

const POLL_EVERY_MS = 1000;

/** Remembers the last value, until it is asked for under another key. A failure is not remembered. */
class Latest<T> {
  #held?: { readonly key: string; readonly value: Promise<T> };

  get(key: string, make: () => Promise<T>): Promise<T> {
    if (this.#held?.key !== key) {
      const held = { key, value: make() };
      held.value.catch(() => {
        if (this.#held === held) this.#held = undefined;
      });
      this.#held = held;
    }
    return this.#held.value;
  }
}

/** The project that is being served. It follows edits to the project's files, and keeps the last good state. */
export class Site {
  compiled: CompiledProject;
  /** Why the files as they are now cannot be loaded. */
  problem?: string;
  #loadedAt = Date.now();
  #polledAt = performance.now();
  #release: Promise<() => void>;
  readonly #files: ProjectFiles;
  readonly #columns = new Latest<KnownColumns>();
  readonly #catalogue = new Latest<Catalogue>();

  constructor(private readonly options: LoadOptions) {
    this.#files = new ProjectFiles(options.projectDir ?? '.');
    this.compiled = compileProject(loadProject(options));
    this.#release = keepWarehouseOpen(this.compiled.project.target);
  }

  /** Changes with each publication, and each edit of the project. */
  get version(): string {
    return `${this.#loadedAt}-${catalogueVersion(this.compiled.project.target) ?? 0}`;
  }

  async refresh(): Promise<void> {
    if (performance.now() - this.#polledAt > POLL_EVERY_MS) {
      if (this.#files.look(0) === 'changed') this.#reload();
      this.#polledAt = performance.now();
    }
    await this.#release;
  }

  columns(): Promise<KnownColumns> {
    return this.#columns.get(this.version, () => publishedColumns(this.compiled.project.target));
  }

  /** Most publications change no column, and so leave the catalogue as it is. */
  async catalogueVersion(): Promise<string> {
    return `${this.#loadedAt}-${checksum([...(await this.columns())])}`;
  }

  async catalogue(): Promise<Catalogue> {
    const columns = await this.columns();
    return this.#catalogue.get(await this.catalogueVersion(), () => buildCatalogue(this.compiled, columns));
  }

  async close(): Promise<void> {
    (await this.#release)();
  }

  #reload(): void {
    try {
      this.compiled = compileProject(loadProject(this.options));
    } catch (error) {
      this.problem = redact(messageOf(error));
      return;
    }
    const { target } = this.compiled.project;
    this.problem = undefined;
    this.#loadedAt = Date.now();
    this.#release = this.close().then(() => keepWarehouseOpen(target));
  }
}
