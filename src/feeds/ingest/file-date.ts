import type { DocumentSettings } from '../../project/document-schema.js';

/** The ISO date in a file's name. Gives undefined when the name holds no valid one. */
export function fileDate(name: string, setting: NonNullable<DocumentSettings['file_date']>): string | undefined {
  const pattern = new RegExp(setting.regex, 'i');
  const groups = (pattern.exec(name.slice(name.lastIndexOf('/') + 1)) ?? pattern.exec(name))?.slice(1) ?? [];
  const [year = '', month = '', day = ''] = [...'ymd'].map((part) => groups[setting.order.indexOf(part)]);
  const iso = `${year.length === 2 ? `20${year}` : year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  // Date rolls 30 February over into March, so the result is compared with what was written.
  return new Date(iso).toJSON()?.startsWith(`${iso}T`) ? iso : undefined;
}
