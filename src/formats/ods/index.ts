import type { Format } from '../format.js';

const read: Format['read'] = async (request) => (await import('./read.js')).readOds(request);
const blank: Format['blank'] = async (job, target) => (await import('./blank.js')).blankOds(job, target);

export const ods: Format = { name: 'ods', extensions: ['ods'], isTable: true, read, blank };
