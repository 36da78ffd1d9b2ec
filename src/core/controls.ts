/** Writes out each control character but line breaks and tabs, and each mark that turns the direction of text. */
export function showControls(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu,
    (char) => `\\u{${char.charCodeAt(0).toString(16)}}`,
  );
}
