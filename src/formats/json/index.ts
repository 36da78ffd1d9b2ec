import type { Format } from '../format.js';

const read: Format['read'] = async (request) => (await import('./read.js')).readJson(request);

export const json: Format = { name: 'json', extensions: ['json'], isNested: true, read };

export const jsonl: Format = { name: 'jsonl', extensions: ['jsonl', 'ndjson'], isNested: true, kindOf: 'json', read };
