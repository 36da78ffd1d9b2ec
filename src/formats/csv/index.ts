import type { Format } from '../format.js';

const read: Format['read'] = async (request) => (await import('./read.js')).readCsv(request);
const blank: Format['blank'] = async (job, target) => (await import('./blank.js')).blankCsv(job, target);

export const csv: Format = { name: 'csv', extensions: ['csv'], isTable: true, isAllText: true, read, blank };

export const tsv: Format = { name: 'tsv', extensions: ['tsv'], isTable: true, isAllText: true, read, blank };
