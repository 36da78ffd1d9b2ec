import type { Connector } from '../connector.js';
import { type SmtpConnection, smtpConnection } from './settings.js';

export const smtp: Connector<SmtpConnection> = {
  type: 'smtp',
  settings: smtpConnection,
  channel: {
    send: async (settings, message, options) => (await import('./send.js')).sendEmail(settings, message, options),
  },
};
