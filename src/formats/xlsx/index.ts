import type { Format } from '../format.js';

const read: Format['read'] = async (request) => (await import('./read.js')).readXlsx(request);
const blank: Format['blank'] = async (job, target) => (await import('./blank.js')).blankXlsx(job, target);

export const xlsx: Format = { name: 'xlsx', extensions: ['xlsx'], isTable: true, read, blank };
