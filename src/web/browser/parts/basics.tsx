import type { ComponentChildren, VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Answer } from '../api.js';
import { grouped, relative, utc } from '../format.js';
import { href } from '../router.js';
import { Icon, type IconName } from './icon.js';

interface Titled {
  readonly title: string;
  readonly note?: ComponentChildren;
  readonly actions?: ComponentChildren;
  readonly children?: ComponentChildren;
}

export function Page({ title, note, actions, children }: Titled): VNode {
  useEffect(() => {
    document.title = `${title} · Bluebill`;
  }, [title]);
  return (
    <>
      <header class="heading">
        <div>
          <h1>{title}</h1>
          {note && <p class="note">{note}</p>}
        </div>
        {actions && <div class="actions">{actions}</div>}
      </header>
      {children}
    </>
  );
}

export function Card({ title, note, actions, children }: Titled): VNode {
  return (
    <section class="card" aria-label={title}>
      <header class="heading">
        <div>
          <h2>{title}</h2>
          {note && <p class="note">{note}</p>}
        </div>
        {actions && <div class="actions">{actions}</div>}
      </header>
      {children}
    </section>
  );
}

export type Tone = 'good' | 'warn' | 'bad' | 'info' | 'plain';

const TONES: Readonly<Partial<Record<Tone, string>>> = {
  good: 'ok success pass loaded saved current running match',
  warn: 'warning warn waiting awaiting_approval unsent held deferred interrupted unpublished',
  bad: 'critical error fail failed refused killed quarantined deleted down stale mismatch',
  info: 'info pending snapshot',
};

export function toneOf(status: string): Tone {
  return (Object.entries(TONES).find(([, words]) => words.split(' ').includes(status))?.[0] as Tone) ?? 'plain';
}

export function Badge({ status, children }: { status: string; children?: ComponentChildren }): VNode {
  return <span class={`badge ${toneOf(status)}`}>{children ?? status}</span>;
}

export function Empty({
  icon,
  title,
  children,
}: {
  icon?: IconName;
  title: string;
  children?: ComponentChildren;
}): VNode {
  return (
    <div class="empty">
      {icon && <Icon name={icon} />}
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Notice({ tone, children }: { tone: Tone; children: ComponentChildren }): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : undefined}>
      {children}
    </div>
  );
}

/** A failed refresh shows its error above the last good answer. */
export function Loaded<T>({
  answer: { data, error },
  children,
}: {
  answer: Answer<T>;
  children: (data: T) => ComponentChildren;
}): VNode {
  return (
    <>
      {error && <Notice tone="bad">{error}</Notice>}
      {data !== undefined ? children(data) : !error && <div class="loading" role="status" aria-label="Loading" />}
    </>
  );
}

export function When({ time, otherwise = '–' }: { time: string | null; otherwise?: string }): VNode {
  if (time === null) return <span class="faint">{otherwise}</span>;
  return (
    <time dateTime={time} title={utc(time)}>
      {relative(time)}
    </time>
  );
}

/** A zero is faint, and anything else may link to its rows. */
export function Count({ value, link, tone }: { value: number | null; link?: string; tone?: Tone }): VNode {
  if (!value) return <span class="faint">{value ?? '–'}</span>;
  if (!link) return <>{grouped(value)}</>;
  return (
    <a href={link} class={tone && `toned ${tone}`}>
      {grouped(value)}
    </a>
  );
}

export function NodeLink({ name, label = name }: { name: string; label?: string }): VNode {
  return <a href={href('node', name)}>{label}</a>;
}

export function Download({ path, label = 'Download CSV' }: { path: string; label?: string }): VNode {
  return (
    <a class="button" href={path} download>
      <Icon name="download" />
      {label}
    </a>
  );
}

export function Tabs({
  label,
  tabs,
  current,
}: {
  label: string;
  tabs: readonly (readonly [name: string, link: string])[];
  current: string;
}): VNode {
  return (
    <nav class="tabs" aria-label={label}>
      {tabs.map(([name, link]) => (
        <a key={name} href={link} aria-current={name === current ? 'true' : undefined}>
          {name}
        </a>
      ))}
    </nav>
  );
}

export function Stat({
  label,
  value,
  children,
}: {
  label: string;
  value: string;
  children?: ComponentChildren;
}): VNode {
  return (
    <div class="stat">
      <span>{label}</span>
      <strong>{value}</strong>
      <small>{children}</small>
    </div>
  );
}

export function Facts({ entries }: { entries: readonly (readonly [name: string, value: ComponentChildren])[] }): VNode {
  return (
    <dl class="facts">
      {entries.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
