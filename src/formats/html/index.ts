import type { Format } from '../format.js';

const read: Format['read'] = async (request) => (await import('./read.js')).readHtml(request);

export const html: Format = {
  name: 'html',
  extensions: ['html', 'htm', 'xls'],
  isTable: true,
  isAllText: true,
  kindOf: 'xml',
  read,
};
