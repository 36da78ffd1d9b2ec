import fs from 'node:fs';
import os from 'node:os';
import { needsAlert, type RunReport } from '../nodes/results.js';
import { readStateFile, stateFilePath, writeStateFile } from '../store/state/state-file.js';

// How the latest runs ended. The published warehouse cannot say, since a run that fails or is killed may not publish.

const FILE = 'runs.json';
const HEARTBEAT_MS = 15_000;
const SILENT_AFTER_MS = 300_000;
const LONGEST_MESSAGE = 1000;

export interface LastRun {
  readonly run_id: number;
  readonly command: string;
  readonly status: string;
  readonly started_at: string;
  readonly seconds: number | null;
  readonly message: string | null;
}

export interface RunState {
  readonly running?: LastRun & { readonly pid: number; readonly host: string };
  readonly last?: LastRun;
  /** The last `run all`, if it stopped before its end. */
  readonly stoppedJob?: LastRun;
  /** The sources, models, tests and pushes that failed when they were last tried, each with its message. */
  readonly failing?: Readonly<Record<string, string>>;
  /** The silver tables and outputs that were not up to date when a run last came to its end. */
  readonly behind?: readonly string[];
}

/** A run whose process is gone counts as killed. */
export function readRunState(dataDir: string): RunState {
  const state = readStateFile<RunState>(dataDir, FILE) ?? {};
  return state.running && !isAlive(state.running, dataDir) ? killed(state) : state;
}

/** A clone starts with what was failing in its origin, and with no run in progress. */
export function copyRunState(fromDir: string, toDir: string): void {
  writeStateFile(toDir, FILE, { ...readRunState(fromDir), running: undefined });
}

function isAlive({ pid, host }: NonNullable<RunState['running']>, dataDir: string): boolean {
  const beat = fs.statSync(stateFilePath(dataDir, FILE), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (Date.now() - beat > SILENT_AFTER_MS) return false;
  return host !== os.hostname() || isRunning(pid);
}

/** Whether this machine has such a process. */
export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function killed(state: RunState): RunState {
  if (!state.running) return state;
  const { pid: _pid, host: _host, ...run } = state.running;
  return ended(state, { ...run, status: 'killed' }, true);
}

function ended({ stoppedJob, failing, behind }: RunState, last: LastRun, hasStopped: boolean): RunState {
  return { last, failing, behind, stoppedJob: last.command === 'all' ? (hasStopped ? last : undefined) : stoppedJob };
}

/** Follows one run. Until it has `started`, it does not hold the store, and leaves a run that does alone. */
export class RunTracker {
  readonly #began = new Date();
  #id?: number;
  #heartbeat?: NodeJS.Timeout;

  constructor(
    private readonly dataDir: string,
    private readonly command: string,
  ) {}

  get hasStarted(): boolean {
    return this.#id !== undefined;
  }

  started(id: number): void {
    this.#id = id;
    const running = { ...this.#run('running', id), seconds: null, pid: process.pid, host: os.hostname() };
    writeStateFile(this.dataDir, FILE, { ...killed(readRunState(this.dataDir)), running });
    const beat = (): void => fs.utimes(stateFilePath(this.dataDir, FILE), new Date(), new Date(), () => undefined);
    this.#heartbeat = setInterval(beat, HEARTBEAT_MS).unref();
  }

  /** `stop` is the error that ended it early. */
  finished(status: string, { results = [], open }: Partial<RunReport>, stop?: string): void {
    clearInterval(this.#heartbeat);
    const state = readRunState(this.dataDir);
    // An error is told after the store is let go, and the next run may have it by then.
    if (state.running && state.running.run_id !== this.#id) return;
    const failing = new Map(Object.entries(state.failing ?? {}));
    // A dry run that goes well has mended nothing.
    for (const result of this.command === 'push --dry-run' ? [] : results) {
      if (needsAlert(result)) failing.set(result.name, result.message?.slice(0, LONGEST_MESSAGE) ?? 'it failed');
      else if (result.status !== 'skipped') failing.delete(result.name);
    }
    const run = { ...this.#run(status, this.#id ?? state.last?.run_id ?? 0), message: stop ?? null };
    const hasStopped = stop !== undefined || status === 'interrupted';
    const behind = open?.filter(({ kind }) => kind === 'behind').map(({ subject }) => subject) ?? state.behind;
    writeStateFile(
      this.dataDir,
      FILE,
      ended({ ...state, failing: Object.fromEntries(failing), behind }, run, hasStopped),
    );
  }

  #run(status: string, run_id: number): LastRun {
    const seconds = (Date.now() - this.#began.getTime()) / 1000;
    return { run_id, command: this.command, status, started_at: this.#began.toISOString(), seconds, message: null };
  }
}
