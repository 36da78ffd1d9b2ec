import type { Format } from '../format.js';

const read: Format['read'] = async (request) => (await import('./read.js')).readOds(request);

export const ods: Format = { name: 'ods', extensions: ['ods'], isTable: true, read };
