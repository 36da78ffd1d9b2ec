import { createContext } from 'preact';
import { useContext, useEffect, useRef, useState } from 'preact/hooks';
import type { Catalogue } from '../../ops/catalogue/schema.js';
import type { SiteInfo } from '../routes/site.js';

const embedded = document.getElementById('answers')?.textContent;
const answers: Readonly<Record<string, unknown>> | undefined = embedded ? JSON.parse(embedded) : undefined;

/** The site that `bluebill docs` writes has its answers in the page, and no server. */
export const isStatic: boolean = answers !== undefined;

export const SiteContext = createContext<SiteInfo | undefined>(undefined);

export function useSite(): SiteInfo | undefined {
  return useContext(SiteContext);
}

export interface Answer<T> {
  readonly data?: T;
  readonly error?: string;
}

async function get<T>(path: string, signal: AbortSignal): Promise<T> {
  if (answers) return answers[path] as T;
  // An address with a user name in it cannot be fetched, and a relative one would inherit that.
  const response = await fetch(new URL(path, location.origin + location.pathname), { signal }).catch(() => {
    throw new Error('The server does not answer. Is bluebill serve still running?');
  });
  const body = await response.json();
  if (!response.ok) throw new Error(body.error);
  return body;
}

const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

interface Following {
  /** Asks again after this long, whatever the version. */
  readonly everyMs?: number;
  /** Keeps showing the previous path's answer until the new one arrives. */
  readonly keepsLast?: boolean;
}

/** Asks again whenever `version` changes, and shows the old answer meanwhile. */
export function useFetch<T>(path: string | undefined, version: unknown, following: Following = {}): Answer<T> {
  const { everyMs = Infinity, keepsLast } = following;
  const [answer, setAnswer] = useState<Answer<T> & { path?: string }>({});
  const latest = useRef(version);
  latest.current = version;
  useEffect(() => {
    if (path === undefined) return undefined;
    const stop = new AbortController();
    const { signal } = stop;
    async function follow(path: string): Promise<void> {
      while (!signal.aborted) {
        const [asked, began] = [latest.current, performance.now()];
        const next: Answer<T> = await get<T>(path, signal).then(
          (data) => ({ data }),
          (error: Error) => ({ error: error.message }),
        );
        if (signal.aborted) return;
        setAnswer((old) => {
          const kept: Answer<T> = old.path === path ? old : {};
          const isSame = kept.error === next.error && JSON.stringify(kept.data) === JSON.stringify(next.data);
          return isSame ? old : { data: kept.data, ...next, path };
        });
        const took = performance.now() - began;
        const due = began + Math.min(everyMs, next.error ? 10_000 : Infinity);
        // `watch` may publish every second, and reloading a slow page that often would hold up its runs.
        await pause(Math.min(3 * took, 30_000));
        const isFresh = (): boolean => document.hidden || (latest.current === asked && performance.now() < due);
        while (!signal.aborted && isFresh()) await pause(100);
      }
    }
    void follow(path);
    return () => stop.abort();
  }, [path, everyMs]);
  return answer.path === path || keepsLast ? answer : {};
}

/** An answer of the API that follows each publication. */
export function useApi<T>(path: string | undefined, following?: Following): Answer<T> {
  return useFetch<T>(path, useSite()?.version, following);
}

/** The catalogue is large, and seldom changes. */
export function useCatalogue(): Answer<Catalogue> {
  const version = useApi<string>(isStatic ? undefined : 'api/catalogue/version');
  const catalogue = useFetch<Catalogue>(isStatic || version.data ? 'api/catalogue' : undefined, version.data);
  return version.data || !version.error ? catalogue : { error: version.error };
}
