import type { Format } from '../format.js';

const read: Format['read'] = async (request) => (await import('./read.js')).readEvents(request);
const blank: Format['blank'] = async (job, target) => (await import('./blank.js')).blankEvents(job, target);

export const debezium: Format = {
  name: 'debezium',
  extensions: ['json', 'jsonl', 'ndjson'],
  kindOf: 'json',
  read,
  blank,
};
