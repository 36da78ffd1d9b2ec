/** A place in a project file. `file` is relative to the project and uses forward slashes. */
export interface Position {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

export interface Diagnostic {
  readonly message: string;
  readonly at?: Position;
}

function formatPosition({ file, line, column }: Position): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}

export function formatDiagnostic({ at, message }: Diagnostic): string {
  return at ? `${formatPosition(at)}  ${message}` : message;
}

/** Usage or configuration is wrong, and nothing ran. The command line exits 2. */
export class ConfigError extends Error {
  readonly diagnostics: readonly Diagnostic[];

  constructor(problem: string | readonly Diagnostic[]) {
    const diagnostics = typeof problem === 'string' ? [{ message: problem }] : problem;
    super(diagnostics.map(formatDiagnostic).join('\n'));
    this.name = 'ConfigError';
    this.diagnostics = diagnostics;
  }
}

/** Collects problems, so that a user sees all of them in one go. */
export class Problems {
  readonly #found = new Map<string, Diagnostic>();

  add(at: Position | undefined, message: string): void {
    const diagnostic = { at, message };
    this.#found.set(formatDiagnostic(diagnostic), diagnostic);
  }

  /** Runs a step that may throw a ConfigError, and keeps its diagnostics. */
  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      for (const { at, message } of error.diagnostics) this.add(at, message);
      return undefined;
    }
  }

  throwIfAny(): void {
    if (this.#found.size > 0) throw new ConfigError([...this.#found.values()].sort(byPosition));
  }
}

function byPosition(a: Diagnostic, b: Diagnostic): number {
  return (a.at?.file ?? '').localeCompare(b.at?.file ?? '') || (a.at?.line ?? 0) - (b.at?.line ?? 0);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? noun : nouns}`;
}

const MOST_NAMED = 5;

export function listed(names: readonly string[]): string {
  const more = names.length - MOST_NAMED;
  return names.slice(0, MOST_NAMED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}
