import type { Reading, ReadRequest } from '../reading.js';
import { readDirect } from './direct.js';
import { readStreamed } from './streamed.js';

export async function readCsv(request: ReadRequest): Promise<Reading> {
  return (request.thorough ? undefined : await readDirect(request)) ?? readStreamed(request);
}
