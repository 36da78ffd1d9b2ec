import { z } from 'zod';
import { duration, filledText, flag, list, positiveCount, strict } from '../../core/scalars.js';
import { httpUrl } from '../../project/network-schema.js';
import { httpConnection } from '../shared/api-settings.js';

/** The default of the server's MaxReturnedItemsPerCall. */
export const MOST_ITEMS = 150_000;

const simulation = strict({
  plants: list.default(['Sydney', 'Melbourne', 'Brisbane']),
  units: positiveCount
    .pipe(z.number().max(1000, 'must be 1000 or less'))
    .default(2)
    .describe('Units a plant, each with five tags'),
  interval: duration
    .pipe(z.int().min(1000, 'must be 1s or more'))
    .prefault('10m')
    .describe('The time between the values of the fastest tags'),
});

export const piConnection = strict({
  ...httpConnection.shape,
  type: z.literal('pi'),
  base_url: httpUrl.optional().describe('Such as https://pi.example.com/piwebapi'),
  data_server: filledText.optional().describe('The Data Archive, when the server knows several'),
  asset_server: filledText.optional().describe('The AF server, when the server knows several'),
  max_connections: positiveCount.default(4).describe('Feeds extracted at once'),
  batch_size: positiveCount
    .pipe(z.number().max(1000, 'must be 1000 or less'))
    .default(20)
    .describe('Requests in one batch'),
  page_size: positiveCount
    .pipe(z.number().min(2, 'must be 2 or more').max(MOST_ITEMS, `must be ${MOST_ITEMS} or less`))
    .default(5000)
    .describe('Values of one tag in one request'),
  simulate: flag.default(false).describe('Read the built-in simulator, and contact no server'),
  simulator: simulation.prefault({}),
}).refine(
  ({ simulate, base_url }) => simulate !== false || base_url !== undefined,
  'a pi connection needs base_url, such as https://pi.example.com/piwebapi; or set simulate: true',
);

export type PiConnection = z.output<typeof piConnection>;
export type PiSimulation = z.output<typeof simulation>;
