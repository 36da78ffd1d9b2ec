import { ConfigError, messageOf } from '../../core/diagnostics.js';
import { redact } from '../../core/secrets.js';
import { didYouMean } from '../../core/suggest.js';
import type { Project } from '../../project/load.js';
import { typeNames } from '../../project/registry.js';
import { composeMessage } from './message.js';
import { channelNames } from './rules.js';
import { resolveChannel, send } from './send.js';

interface ChannelTest {
  readonly channel: string;
  readonly error?: string;
}

/** Sends a test message to the named channels, or to all. Records nothing. */
export function testChannels(project: Project, names: readonly string[], signal?: AbortSignal): Promise<ChannelTest[]> {
  const known = channelNames(project);
  const subject = `the target "${project.target.name}" has no ${typeNames(project.registry.connectors.filter(({ channel }) => channel))} connection`;
  if (known.length === 0) throw new ConfigError(`${subject}; add one to profiles.yml`);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new ConfigError(`${subject} "${unknown}"${didYouMean(unknown, known)}`);
  const now = new Date().toISOString();
  const message = composeMessage(project, 'notice', [
    {
      alert_id: 0,
      rule: 'test',
      subject: '',
      severity: 'info',
      message: 'This is a test. Alerts will arrive here.',
      runbook: null,
      fired_at: now,
      escalated_at: null,
      cleared_at: now,
    },
  ]);
  return Promise.all(
    (names.length > 0 ? names : known).map(async (channel) => {
      try {
        return { channel, error: await send(project, resolveChannel(project, channel), message, signal) };
      } catch (error) {
        return { channel, error: redact(messageOf(error)) };
      }
    }),
  );
}
