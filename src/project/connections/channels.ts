import type { z } from 'zod';
import { smtpConnection } from '../../connectors/smtp/settings.js';
import { webhookConnections } from '../../connectors/webhook/settings.js';

/** The connection types that alerts can be sent through. */
export const channelConnections = { ...webhookConnections, smtp: smtpConnection } as const;

export type ChannelConnection = z.output<(typeof channelConnections)[keyof typeof channelConnections]>;

export function isChannelType(type: unknown): boolean {
  return Object.hasOwn(channelConnections, String(type));
}
