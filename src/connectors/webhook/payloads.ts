import { type Message, messageId } from '../shared/message.js';
import type { WebhookConnection } from './settings.js';

// Messages quote delivered data, which must never become a mention, a link or markup. So each form uses only
// elements that its service shows as written.

const MOST_ALERTS = 100;

function generic(message: Message): object {
  const { event, alerts, project, target, title, lines } = message;
  const [{ rule, severity, runbook }] = alerts;
  return {
    id: messageId(message),
    event,
    rule,
    severity,
    runbook,
    project,
    target,
    title,
    text: lines.join('\n'),
    count: alerts.length,
    alerts: alerts.slice(0, MOST_ALERTS).map(({ alert_id, subject, message: text, fired_at, cleared_at }) => ({
      alert_id,
      subject,
      message: text,
      fired_at,
      cleared_at: event === 'cleared' ? cleared_at : null,
    })),
  };
}

function slack({ title, lines, footer, runbook }: Message): object {
  const plain = (text: string): object => ({ type: 'plain_text', text, emoji: false });
  const escaped = (text: string): string =>
    text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  const link = runbook ? [{ type: 'mrkdwn', text: `<${escaped(runbook).replaceAll('|', '%7C')}|Runbook>` }] : [];
  return {
    text: escaped(title),
    mrkdwn: false,
    unfurl_links: false,
    blocks: [
      { type: 'header', text: plain(title) },
      // Slack refuses a section without text.
      ...lines.filter((line) => line.trim()).map((line) => ({ type: 'section', text: plain(line) })),
      { type: 'context', elements: [plain(footer), ...link] },
    ],
  };
}

/** An Adaptive Card, the one form that Teams workflows take. A TextRun, unlike a TextBlock, is not Markdown. */
function teams({ event, alerts: [{ severity }], title, lines, footer, runbook }: Message): object {
  const block = (text: string, style?: object): object => ({
    type: 'RichTextBlock',
    inlines: [{ type: 'TextRun', text, ...style }],
  });
  const color = event === 'cleared' ? 'Good' : { info: 'Default', warning: 'Warning', critical: 'Attention' }[severity];
  const card = {
    $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
    type: 'AdaptiveCard',
    version: '1.4',
    body: [
      block(title, { weight: 'Bolder', size: 'Medium', color }),
      ...lines.map((line) => block(line)),
      block(footer, { isSubtle: true, size: 'Small' }),
    ],
    actions: runbook ? [{ type: 'Action.OpenUrl', title: 'Runbook', url: runbook }] : [],
  };
  return {
    type: 'message',
    attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', contentUrl: null, content: card }],
  };
}

export const PAYLOADS: Readonly<Record<WebhookConnection['type'], (message: Message) => object>> = {
  webhook: generic,
  slack,
  teams,
};
