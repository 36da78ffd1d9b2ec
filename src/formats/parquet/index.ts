import type { Format } from '../format.js';

const read: Format['read'] = async (request) => (await import('./read.js')).readParquet(request);
const blank: Format['blank'] = async (job, target) => (await import('./blank.js')).blankParquet(job, target);

export const parquet: Format = { name: 'parquet', extensions: ['parquet'], isNested: true, read, blank };
