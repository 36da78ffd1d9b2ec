import type { CompiledOutput } from '../compile/compiled.js';
import type { Renderer } from '../compile/template/renderer.js';
import type { Column, Session } from '../core/session.js';
import type { Part } from '../store/publisher.js';
import type { OutputCounts, OutputState } from '../store/state/outputs.js';

export interface OutputScope<Connection> {
  readonly connection: Connection;
  readonly projectDir: string;
  readonly signal?: AbortSignal;
}

/** The output's names as the model spells them. */
export interface OutputShape {
  readonly columns: readonly Column[];
  readonly key: readonly Column[];
  readonly partitionField?: Column;
}

export interface OutputJob<Connection> extends OutputScope<Connection>, OutputShape {
  readonly output: CompiledOutput;
  readonly parts: readonly Part[];
  readonly state: OutputState;
  /** Changes the state, in one transaction with `record`. */
  save(change: OutputState, record?: () => Promise<void>): Promise<void>;
  /** Holds the working tables. */
  readonly session: Session;
  readonly renderer: Renderer;
  scratchDir(): string;
  /** Trusts nothing that was sent before, and deletes what the model lacks. */
  readonly resend: boolean;
  readonly isDryRun: boolean;
  /** Someone asked for this very push, so checks that take time are worth it. */
  readonly isThorough: boolean;
}

export interface OutputResult extends OutputCounts {
  /** Rows that were sent or deleted. */
  readonly rows: number;
  /** Something was wrong with the target, and is mended. */
  readonly warning?: string;
}

/** What a connector writes to be a sink of outputs. `mirrorSender` does the rest. */
export interface MirrorTarget<Connection> {
  /** Makes the target equal the published table, or throws. */
  push(job: OutputJob<Connection>): Promise<OutputResult>;
  /** Changes nothing. Gives what it found, or throws. */
  check(scope: OutputScope<Connection>, outputs: readonly CompiledOutput[]): Promise<string>;
}
