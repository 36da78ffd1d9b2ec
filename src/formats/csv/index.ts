import type { Format } from '../format.js';

const read: Format['read'] = async (request) => (await import('./read.js')).readCsv(request);

export const csv: Format = { name: 'csv', extensions: ['csv'], isTable: true, isAllText: true, read };

export const tsv: Format = { name: 'tsv', extensions: ['tsv'], isTable: true, isAllText: true, read };
