import type { Format } from '../format.js';

const read: Format['read'] = async (request) => (await import('./read.js')).readEvents(request);

export const debezium: Format = { name: 'debezium', extensions: ['json', 'jsonl', 'ndjson'], kindOf: 'json', read };
