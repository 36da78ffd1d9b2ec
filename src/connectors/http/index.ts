import type { Connector } from '../connector.js';
import { type HttpConnection, httpConnection } from '../shared/api-settings.js';
import { apiBlock, apiProblems } from './feed-settings.js';

export const http: Connector<HttpConnection> = {
  type: 'http',
  settings: httpConnection,
  source: {
    blocks: [apiBlock],
    problems: apiProblems,
    open: async (settings, projectDir) => (await import('./source.js')).apiSource(settings, projectDir),
  },
};
