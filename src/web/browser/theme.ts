const KEY = 'bluebill-theme';
const root = document.documentElement;

/** A page that is opened from a file may be denied storage, and then only forgets the choice. */
function withStorage(use: (storage: Storage) => void): void {
  try {
    use(localStorage);
  } catch {}
}

export function restoreTheme(): void {
  withStorage((storage) => {
    root.style.colorScheme = storage.getItem(KEY) ?? '';
  });
}

export function switchTheme(): void {
  const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  const next = (root.style.colorScheme || system) === 'dark' ? 'light' : 'dark';
  // Choosing the system's theme clears the choice, so the page follows the system again.
  root.style.colorScheme = next === system ? '' : next;
  withStorage((storage) => storage.setItem(KEY, root.style.colorScheme));
}
