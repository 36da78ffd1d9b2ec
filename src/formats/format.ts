import type { z } from 'zod';
import type { BlankJob } from './blanking/job.js';
import type { Reading, ReadRequest } from './reading.js';

/** What `document.format` can name. */
export interface Format {
  readonly name: string;
  /** The endings of its files' names. */
  readonly extensions: readonly string[];
  /** Rows and columns as people see them, perhaps with titles, totals and notes. */
  readonly isTable?: boolean;
  /** Records hold objects and lists. */
  readonly isNested?: boolean;
  /** Numbers are written for people, so one column shows how the others are. */
  readonly isAllText?: boolean;
  /** Its files also start as those of this format do. */
  readonly kindOf?: string;
  /** The block `<name>_options`, which a feed of this format must have, and the key to ask for when it is missing. */
  readonly options?: { readonly schema: z.ZodType; readonly needs: string };
  /** Loads the reader's code when it is first called. */
  read(request: ReadRequest): Promise<Reading>;
  /** Writes the unpacked file again without some values. The caller checks the result. */
  blank(job: BlankJob, target: string): Promise<unknown>;
}
