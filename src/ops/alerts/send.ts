import { readSettingFile } from '../../core/network.js';
import { retry } from '../../core/retry.js';
import type { ChannelConnection } from '../../project/connections/channels.js';
import type { Project } from '../../project/load.js';
import type { Message } from './message.js';

/** Throws a ConfigError when a variable is unset or a value is wrong. */
export function resolveChannel({ target }: Project, name: string): ChannelConnection {
  return target.connections.get(name)?.resolve() as ChannelConnection;
}

/** Tries again after a fault that may pass. Gives a remark if the message reached only some. */
export function send(
  { dir }: Project,
  connection: ChannelConnection,
  message: Message,
  signal?: AbortSignal,
): Promise<string | undefined> {
  return retry({ ...connection, signal }, async () => {
    const options = { ca: readSettingFile('ca_file', connection.ca_file, dir), signal };
    if (connection.type === 'smtp')
      return (await import('../../connectors/smtp/send.js')).sendEmail(connection, message, options);
    await (await import('../../connectors/webhook/send.js')).postWebhook(connection, message, options);
    return undefined;
  });
}
