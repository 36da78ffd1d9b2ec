import type { Format } from '../format.js';

const read: Format['read'] = async (request) => (await import('./read.js')).readJson(request);
const blank: Format['blank'] = async (job, target) => (await import('./blank.js')).blankJson(job, target);

export const json: Format = { name: 'json', extensions: ['json'], isNested: true, read, blank };

export const jsonl: Format = {
  name: 'jsonl',
  extensions: ['jsonl', 'ndjson'],
  isNested: true,
  kindOf: 'json',
  read,
  blank,
};
