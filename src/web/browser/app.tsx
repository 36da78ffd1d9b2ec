import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { groupBy } from '../../core/collections.js';
import type { Catalogue } from '../../ops/catalogue/schema.js';
import type { SiteInfo } from '../routes/site.js';
import { isStatic, SiteContext, useFetch } from './api.js';
import { PAGES, type PageEntry } from './pages/index.js';
import { Palette } from './palette.js';
import { Empty, Notice, Page, When } from './parts/basics.js';
import { Icon, Logo } from './parts/icon.js';
import { href, usePlace } from './router.js';
import { switchTheme } from './theme.js';

export function App(): VNode {
  const place = usePlace();
  const { data: site, error } = useFetch<SiteInfo>(isStatic ? undefined : 'api/site', null, { everyMs: 1000 });
  const project = useFetch<Catalogue>(isStatic ? 'api/catalogue' : undefined, null).data ?? site;
  const [isSearching, setSearching] = useState(false);
  const [, setTick] = useState(0);
  const main = useRef<HTMLElement | null>(null);

  useEffect(() => {
    function onKeyDown(event: KeyboardEvent): void {
      const isTyping = event.target instanceof Element && event.target.matches('input, select');
      if (event.ctrlKey || event.metaKey ? event.key !== 'k' : event.key !== '/' || isTyping) return;
      event.preventDefault();
      setSearching(true);
    }
    addEventListener('keydown', onKeyDown);
    // Renders again now and then, to update times such as "5 minutes ago".
    const clock = setInterval(() => setTick(Date.now()), 20_000);
    return () => {
      removeEventListener('keydown', onKeyDown);
      clearInterval(clock);
    };
  }, []);
  useEffect(() => void scrollTo(0, 0), [place.page, place.subject]);

  const pages = PAGES.filter(({ group }) => !isStatic || group === 'Project');
  const menu = pages.filter(({ label, isOffered }) => label && (!isOffered || (site && isOffered(site))));
  const page = place.page ? pages.find(({ name }) => name === place.page) : pages[0];
  return (
    <SiteContext.Provider value={site}>
      <button type="button" class="skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <aside class="side">
        <a class="brand" href={href('')}>
          <Logo />
          <span>
            <strong>Bluebill</strong>
            <small>{project && `${project.project} · ${project.target}`}</small>
          </span>
        </a>
        <button type="button" class="search" onClick={() => setSearching(true)}>
          <Icon name="search" />
          Search <kbd>/</kbd>
        </button>
        <Menu entries={menu} current={page?.name === 'node' ? 'catalogue' : page?.name} />
        <footer>
          {site && (
            <span class={`live ${error ? 'bad' : site.published_at ? 'good' : 'plain'}`}>
              {site.published_at ? (
                <>
                  Published <When time={site.published_at} />
                </>
              ) : (
                'Not published'
              )}
            </span>
          )}
          <button type="button" class="quiet" aria-label="Switch between light and dark" onClick={switchTheme}>
            <Icon name="theme" />
          </button>
        </footer>
      </aside>
      <main ref={main} tabIndex={-1} class={page?.name === 'lineage' ? 'wide' : undefined}>
        {error && <Notice tone="bad">{error} What you see may be out of date.</Notice>}
        {site?.problem && (
          <Notice tone="warn">
            The project's latest edit cannot be loaded, so this is the project as it was before.
            <pre>{site.problem}</pre>
          </Notice>
        )}
        {!page ? (
          <Page title="Not found">
            <Empty icon="search" title="There is no such page" />
          </Page>
        ) : site?.published_at === null && page.group !== 'Project' ? (
          <Unpublished title={page.label ?? ''} />
        ) : (
          project && <page.View key={place.subject} {...place} />
        )}
      </main>
      {isSearching && (
        <Palette
          pages={menu.map(({ name, label = '' }) => ({ label, hint: 'page', link: href(name) }))}
          onClose={() => setSearching(false)}
        />
      )}
    </SiteContext.Provider>
  );
}

function Menu({ entries, current }: { entries: readonly PageEntry[]; current?: string }): VNode {
  return (
    <nav aria-label="Pages">
      {Array.from(
        groupBy(entries, ({ group }) => group),
        ([group, members]) => [
          <span key={group} class="group">
            {group}
          </span>,
          ...members.map(({ name, label }) => (
            <a key={name} href={href(name)} aria-current={name === current ? 'page' : undefined}>
              {name !== 'node' && <Icon name={name} />}
              {label}
            </a>
          )),
        ],
      )}
    </nav>
  );
}

function Unpublished({ title }: { title: string }): VNode {
  return (
    <Page title={title}>
      <div class="card">
        <Empty icon="data" title="Nothing is published yet">
          Run <code>bluebill run all</code>, and this page fills by itself. The <a href={href('lineage')}>lineage</a>{' '}
          needs no run.
        </Empty>
      </div>
    </Page>
  );
}
