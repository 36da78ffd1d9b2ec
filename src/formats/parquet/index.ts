import type { Format } from '../format.js';

const read: Format['read'] = async (request) => (await import('./read.js')).readParquet(request);

export const parquet: Format = { name: 'parquet', extensions: ['parquet'], isNested: true, read };
