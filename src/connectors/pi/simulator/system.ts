import type { TimedValue } from '../values.js';

export interface SimulatedPoint {
  readonly id: number;
  readonly name: string;
  readonly type?: string;
  readonly units?: string;
  /** In order of time, and starting no later than `fromMs`. The server cuts the range exactly. */
  values(fromMs: number): Iterable<TimedValue>;
}

export interface SimulatedElement {
  readonly id: string;
  /** Its name, after those of its ancestors. */
  readonly path: readonly string[];
  readonly template?: string;
  readonly description?: string;
  readonly categories?: readonly string[];
}

export interface SimulatedFrame {
  readonly id: string;
  readonly name: string;
  readonly start: string;
  /** Absent while it is open. */
  readonly end?: string;
  readonly isChild?: boolean;
  readonly template?: string;
  readonly severity?: string;
  readonly element?: SimulatedElement;
  readonly attributes?: Readonly<Record<string, unknown>>;
}

/** What a simulated server holds: one Data Archive and one AF database. */
export interface SimulatedSystem {
  readonly points: readonly SimulatedPoint[];
  readonly elements: readonly SimulatedElement[];
  /** At least the frames that end after `fromMs`, or are open. */
  frames(fromMs: number): readonly SimulatedFrame[];
  frame(id: string): SimulatedFrame | undefined;
}
