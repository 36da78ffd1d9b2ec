import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { isStatic, useCatalogue } from './api.js';
import { searchNodes } from './graph/select.js';
import { Icon } from './parts/icon.js';
import { go, href } from './router.js';

const MOST_SHOWN = 12;

interface Choice {
  readonly label: string;
  readonly hint: string;
  readonly link: string;
}

/** Finds a page, node or column by name, or traces what was typed. */
export function Palette({ pages, onClose }: { pages: readonly Choice[]; onClose(): void }): VNode {
  const dialog = useRef<HTMLDialogElement | null>(null);
  const [typed, setTyped] = useState('');
  const [position, setPosition] = useState(0);
  const nodes = useCatalogue().data?.nodes ?? [];
  useLayoutEffect(() => dialog.current?.showModal(), []);

  const text = typed.trim().toLowerCase();
  const columns = nodes.flatMap((node) =>
    node.columns
      .filter(({ name }) => text && name.toLowerCase().includes(text))
      .map(({ name }) => ({ label: name, hint: node.name, link: href('node', node.name, { column: name }) })),
  );
  const choices = [
    ...pages.filter(({ label }) => label.toLowerCase().includes(text)),
    ...searchNodes(nodes, text).map(({ name, caption }) => ({ label: name, hint: caption, link: href('node', name) })),
    ...columns,
  ].slice(0, MOST_SHOWN);
  if (text && !isStatic) {
    const trace = {
      label: `Trace “${typed.trim()}”`,
      hint: 'record',
      link: href('trace', undefined, { id: typed.trim() }),
    };
    // A number is far more likely an id than a part of a name.
    choices.splice(/^\d+$/.test(text) ? 0 : choices.length, 0, trace);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const chosen = event.key === 'Enter' ? choices[position] : undefined;
    if (step || chosen) event.preventDefault();
    if (step && choices.length > 0) setPosition((position + step + choices.length) % choices.length);
    if (!chosen) return;
    dialog.current?.close();
    go(chosen.link);
  }

  return (
    <dialog
      ref={dialog}
      class="palette"
      aria-label="Search"
      onClose={onClose}
      onClick={({ target }) => target instanceof HTMLInputElement || dialog.current?.close()}
      onKeyDown={onKeyDown}
    >
      <label>
        <Icon name="search" />
        <input
          role="combobox"
          aria-label="Search"
          aria-expanded="true"
          aria-controls="choices"
          aria-activedescendant={`choice-${position}`}
          placeholder={isStatic ? 'A model or column' : 'A model, a column, or an id to trace'}
          onInput={({ currentTarget }) => {
            setTyped(currentTarget.value);
            setPosition(0);
          }}
        />
      </label>
      <div id="choices" role="listbox">
        {choices.map(({ label, hint, link }, index) => (
          <a
            key={link}
            id={`choice-${index}`}
            role="option"
            href={link}
            tabIndex={-1}
            aria-selected={index === position}
          >
            <span>{label}</span>
            <span class="faint">{hint}</span>
          </a>
        ))}
        {choices.length === 0 && <p class="note">Nothing has that name.</p>}
      </div>
    </dialog>
  );
}
