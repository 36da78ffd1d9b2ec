import type { Channel, Connector } from '../connector.js';
import { type WebhookConnection, webhookConnections } from './settings.js';

const channel: Channel<WebhookConnection> = {
  async send(settings, message, options) {
    await (await import('./send.js')).postWebhook(settings, message, options);
    return undefined;
  },
};

/** They differ only in the payload that they post. */
export const webhooks: readonly Connector<WebhookConnection>[] = Object.entries(webhookConnections).map(
  ([type, settings]) => ({ type, settings, channel }),
);
