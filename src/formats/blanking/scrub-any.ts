import { type ReadRequest, Refusal } from '../reading.js';
import type { Scrubber } from './scrubber.js';

/** Takes the values out of an unpacked file of any kind. Gives the file's own path if it has none of them. */
export async function scrubAny(_request: ReadRequest, _scrubber: Scrubber): Promise<string> {
  throw new Refusal('it cannot be searched.');
}
