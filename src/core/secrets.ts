const secrets = new Set<string>();

// Shorter values would blot out ordinary words, and are no secret.
const SHORTEST_SECRET = 4;

/** Whether a setting or environment variable holds a secret, by its name. */
export function isSecretName(name: string): boolean {
  return /passw(or)?d|passphrase|secret|(^|_)(token|sas)$|(private|access|account|api)_key$|connection_string/i.test(
    name,
  );
}

/** From now on `redact` hides this value, also in the encodings that it travels in. */
export function registerSecret(value: string): void {
  if (value.length < SHORTEST_SECRET) return;
  for (const form of [value, encodeURIComponent(value), JSON.stringify(value).slice(1, -1)]) secrets.add(form);
}

export function forgetSecrets(): void {
  secrets.clear();
}

/** Every message passes through here before it is printed or stored. */
export function redact(message: string): string {
  return [...secrets]
    .sort((a, b) => b.length - a.length)
    .reduce((result, secret) => result.replaceAll(secret, '*****'), message);
}
