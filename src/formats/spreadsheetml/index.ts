import type { Format } from '../format.js';

const read: Format['read'] = async (request) => (await import('./read.js')).readSpreadsheetMl(request);
const blank: Format['blank'] = async (job, target) => (await import('./blank.js')).blankSpreadsheetMl(job, target);

export const spreadsheetMl: Format = {
  name: 'spreadsheetml',
  extensions: ['xls', 'xml'],
  isTable: true,
  kindOf: 'xml',
  read,
  blank,
};
