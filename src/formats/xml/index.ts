import type { z } from 'zod';
import { filledText, strict } from '../../core/scalars.js';
import type { Format } from '../format.js';

const options = strict({
  records_path: filledText.describe('The elements that are records, from the root, such as Orders.Order'),
});

declare module '../settings.js' {
  interface ReadingSettings {
    xml_options?: z.output<typeof options>;
  }
}

const read: Format['read'] = async (request) => (await import('./read.js')).readXml(request);
const blank: Format['blank'] = async (job, target) => (await import('./blank.js')).blankXml(job, target);

export const xml: Format = {
  name: 'xml',
  extensions: ['xml'],
  isNested: true,
  options: { schema: options, needs: 'records_path' },
  read,
  blank,
};
