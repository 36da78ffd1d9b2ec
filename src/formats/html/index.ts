import type { Format } from '../format.js';

const read: Format['read'] = async (request) => (await import('./read.js')).readHtml(request);
const blank: Format['blank'] = async (job, target) => (await import('./blank.js')).blankHtml(job, target);

export const html: Format = {
  name: 'html',
  extensions: ['html', 'htm', 'xls'],
  isTable: true,
  isAllText: true,
  kindOf: 'xml',
  read,
  blank,
};
