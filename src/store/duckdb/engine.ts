import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { makeFolder } from '../../core/durable.js';
import { literal, relation, subquery } from '../../core/sql.js';
import { expectIntact, isWrittenSince } from '../checksums.js';
import type { ChangeLog, Compaction, Engine, ExportOptions, Part, Published, Release, TableWriter } from '../engine.js';
import { SCRATCH_FOLDER, STATE_FOLDER } from '../layout.js';
import type { ModelTable } from '../model-table.js';
import type { EngineOptions } from '../open.js';
import { claimStore } from '../owner.js';
import { countedInRaw } from '../raw-count.js';
import type { Session } from '../session.js';
import { migrate } from '../state/migrations.js';
import type { NodeRecord } from '../state/nodes.js';
import { changesSql } from './change-log.js';
import { changeEngine } from './change-of-engine.js';
import { compactTable } from './compact.js';
import { Drafts } from './draft.js';
import { exportTable } from './export.js';
import { dropTable, filesOf } from './file-tables.js';
import { type LockedState, lockState } from './lock.js';
import { DuckDbTable } from './model-table.js';
import { type ParquetFile, readParquetSql, uniqueName } from './parquet.js';
import { loadPublications, publish, withdraw } from './publish.js';
import { followMove, type LedgerCondition, recoverFiles } from './recover.js';
import { databaseSettings } from './settings.js';
import { ParquetTableWriter } from './table-writer.js';

interface StoreRow {
  readonly data_dir: string;
  readonly functions: string;
  readonly is_open: boolean;
  readonly is_on_cluster: boolean;
  readonly last_delivery: number;
}

/** A store whose writer lock is held, and whose ledger is level with its files. */
export interface OpenStore {
  readonly options: EngineOptions;
  readonly state: LockedState;
  readonly ledger: Session;
  readonly needsRecovery: boolean;
}

export async function openStore(options: EngineOptions): Promise<OpenStore> {
  const { target, projectDir, command, signal } = options;
  const scratch = path.join(target.dataDir, SCRATCH_FOLDER);
  await makeFolder(path.join(target.dataDir, STATE_FOLDER));
  const state = await lockState(
    target.dataDir,
    databaseSettings(target, path.join(scratch, 'spill'), projectDir),
    command,
    signal,
  );
  try {
    const ledger = await state.database.session({ interruptible: false });
    await migrate(ledger, state.format);
    await claimStore(target, ledger);
    fs.rmSync(scratch, { recursive: true, force: true });
    fs.mkdirSync(scratch);
    return { options, state, ledger, needsRecovery: await prepareStore(ledger, options) };
  } catch (error) {
    state.release();
    throw error;
  }
}

/** Mends what a kill, a restore, a move of the folder or an upgrade left behind. Gives whether raw may be ahead. */
async function prepareStore(ledger: Session, options: EngineOptions): Promise<boolean> {
  const { dataDir, cluster } = options.target;
  const isOnCluster = cluster !== undefined;
  const [store] = (await ledger.rows(
    'select *, (select coalesce(max(id), 0) from ledger.deliveries) as last_delivery from ledger.store',
  )) as [StoreRow];
  const functions = createHash('sha256').update(options.functionsSql).digest('hex');
  const condition = conditionOf(store, dataDir);
  const isInPlace = [dataDir, ''].includes(store.data_dir) || (await followMove(ledger, dataDir));
  await ledger.transaction(async () => {
    if (condition) await recoverFiles(ledger, options, condition);
    if (store.is_on_cluster !== isOnCluster) await changeEngine(ledger, dataDir, isOnCluster);
    if (store.functions !== functions) await ledger.run(options.functionsSql);
    await ledger.run(`
      update ledger.store
      set is_open = true, is_on_cluster = ${isOnCluster},
        data_dir = ${literal(isInPlace ? dataDir : 'moved')}, functions = ${literal(functions)}`);
  });
  return condition !== undefined;
}

function conditionOf({ data_dir, is_open, last_delivery }: StoreRow, dataDir: string): LedgerCondition | undefined {
  if (data_dir === '') return 'new';
  if (countedInRaw(dataDir) > last_delivery) return 'restored';
  return is_open ? 'unfinished' : undefined;
}

export class DuckDbEngine implements Engine {
  readonly dataDir: string;
  readonly ledger: Session;
  readonly needsRecovery: boolean;
  readonly openedAt: number = Date.now();
  private readonly options: EngineOptions;
  private readonly state: LockedState;
  readonly #intact = new Set<string>();
  readonly #drafts: Drafts;

  constructor({ options, state, ledger, needsRecovery }: OpenStore) {
    this.options = options;
    this.state = state;
    this.ledger = ledger;
    this.needsRecovery = needsRecovery;
    this.dataDir = options.target.dataDir;
    this.#drafts = new Drafts(options);
  }

  use<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.state.database.use(work);
  }

  compute<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.use(work);
  }

  scratchDir(): string {
    const dir = path.join(this.dataDir, SCRATCH_FOLDER, uniqueName());
    fs.mkdirSync(dir);
    return dir;
  }

  writer(session: Session, table: string, log?: ChangeLog): TableWriter {
    return new ParquetTableWriter(session, this.dataDir, table, log);
  }

  modelTable(session: Session, name: string): ModelTable {
    return new DuckDbTable(session, name);
  }

  changesAfter(session: Session, table: NodeRecord, step: number): Promise<string> {
    return changesSql(session, this.dataDir, table, step);
  }

  async rowsOfDeliveries(session: Session, table: string, first: number, last: number): Promise<string | undefined> {
    const files = await filesOf(session, table, `last_delivery >= ${first} and first_delivery <= ${last}`);
    if (files.length === 0) return undefined;
    await this.#expectIntact(files);
    return `select * from ${subquery(readParquetSql(this.dataDir, files))} where _delivery_id between ${first} and ${last}`;
  }

  async expectIntact(session: Session, table: string): Promise<void> {
    await this.#expectIntact(await filesOf(session, table));
  }

  async #expectIntact(files: readonly ParquetFile[]): Promise<void> {
    const unchecked = files
      .map((file) => file.path)
      .filter((file) => !this.#intact.has(file) && !isWrittenSince(path.join(this.dataDir, file), this.openedAt));
    await expectIntact(this.dataDir, unchecked);
    for (const file of unchecked) this.#intact.add(file);
  }

  drop(session: Session, name: string): Promise<void> {
    return dropTable(session, name);
  }

  compact(record: NodeRecord, { dryRun }: { dryRun: boolean }): Promise<Compaction> {
    return this.use((session) => compactTable(session, this.dataDir, record, dryRun));
  }

  exportTable(name: string, location: string, options: ExportOptions): Promise<void> {
    return this.use((session) => exportTable(session, name, location, options));
  }

  async published(): Promise<ReadonlyMap<string, Published>> {
    const publications = await loadPublications(this.ledger);
    return new Map(
      Array.from(publications, ([name, publication]) => [
        name,
        { version: publication.version, isView: 'sql' in publication },
      ]),
    );
  }

  async publishedParts(session: Session, name: string): Promise<Part[]> {
    const publication = (await loadPublications(session, name)).get(name);
    if (!publication) return [];
    if ('sql' in publication) return [{ id: uniqueName(), sql: `select * from ${relation(name)}` }];
    const { files, columns } = publication;
    return files.map((file) => ({ id: file.path, sql: readParquetSql(this.dataDir, [file], columns) }));
  }

  withdraw(session: Session, names: readonly string[]): Promise<void> {
    return withdraw(session, names);
  }

  anticipatePublish(): void {
    this.#drafts.makeAhead();
  }

  publish(release: Release): Promise<string[]> {
    return this.state.database.use((session) =>
      publish(session, release, { ...this.options.target, drafts: this.#drafts }),
    );
  }

  async close(clean: boolean): Promise<void> {
    try {
      await this.#drafts.close();
      if (clean) await this.ledger.run('update ledger.store set is_open = false');
      fs.rmSync(path.join(this.dataDir, SCRATCH_FOLDER), { recursive: true, force: true });
    } finally {
      this.ledger.close();
      this.state.release();
    }
  }
}
