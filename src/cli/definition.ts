import type { CommandHelp } from '../core/command.js';

/** The flags that every command takes, and those that several share. */
export interface Flags {
  readonly projectDir?: string;
  readonly target?: string;
  readonly vars?: string;
  readonly json?: boolean;
  readonly select?: string[];
  readonly exclude?: string[];
  readonly state?: string;
}

export interface Invocation<Own = object> {
  /** The command as typed, such as `run models`. */
  readonly name: string;
  readonly args: readonly string[];
  readonly flags: Flags & Own;
  /** Fires on Ctrl-C and SIGTERM. */
  readonly signal: AbortSignal;
}

/** A command's code loads only when it is called. */
export interface CommandDefinition extends CommandHelp {
  /** `run` gives the exit code. */
  load(): Promise<{ run(invocation: Invocation<never>): Promise<number> }>;
}
