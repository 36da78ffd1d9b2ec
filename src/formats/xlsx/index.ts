import type { Format } from '../format.js';

const read: Format['read'] = async (request) => (await import('./read.js')).readXlsx(request);

export const xlsx: Format = { name: 'xlsx', extensions: ['xlsx'], isTable: true, read };
