import { z } from 'zod';
import { strict } from '../../core/scalars.js';
import { registerSecret } from '../../core/secrets.js';
import { channelSettings } from '../../project/channel-schema.js';
import { httpUrl, secret } from '../../project/network-schema.js';
import { headers } from '../shared/api-settings.js';

const secretUrl = z.preprocess((value) => secret.safeParse(value).data ?? value, httpUrl);

const secretHeaders = headers.transform((given) => {
  for (const [name, value] of Object.entries(given)) {
    if (/auth|key|token|secret/i.test(name)) registerSecret(value.replace(/^\w+ /, ''));
  }
  return given;
});

const shared = {
  url: secretUrl.describe('Whoever has it can post, so it is treated as a secret'),
  headers: secretHeaders,
  ...channelSettings,
};

export const webhookConnections = {
  webhook: strict({ type: z.literal('webhook'), ...shared }),
  slack: strict({ type: z.literal('slack'), ...shared }),
  teams: strict({ type: z.literal('teams'), ...shared }),
} as const;

export type WebhookConnection = z.output<(typeof webhookConnections)[keyof typeof webhookConnections]>;
