import { DISTINCT_LENGTH, MASK, patternOfSecrets } from '@wimble/plugin';

/** The text without the secrets, whether they are plain or spelled for JSON, URLs, forms or Base64. */
export function maskSecrets(text: string, secrets: readonly (string | undefined)[]): string {
  const spellings = new Set(secrets.flatMap((secret) => (secret ? spellingsOf(secret) : [])));
  return spellings.size === 0 ? text : text.replace(patternOfSecrets(spellings), MASK);
}

function spellingsOf(secret: string): string[] {
  const bytes = Buffer.from(secret);
  const json = JSON.stringify(secret).slice(1, -1);
  const escaped = [json, json.replaceAll('/', '\\/'), encodeURIComponent(bytes.toString()), formEncoded(secret)];
  return [secret, ...escaped, ...base64Spellings(bytes)];
}

export const formEncoded = (text: string): string => new URLSearchParams({ '': text }).toString().slice(1);

/** Within a longer text, such as `user:password`, the Base64 of a secret depends on its offset modulo three. */
function base64Spellings(bytes: Buffer): string[] {
  const within = [0, 1, 2].map((offset) => {
    const encoded = Buffer.concat([Buffer.alloc(offset), bytes]).toString('base64');
    return encoded.slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3));
  });
  return [bytes.toString('base64'), ...within]
    .filter((spelling) => spelling.length >= DISTINCT_LENGTH)
    .flatMap((spelling) => [spelling, spelling.replaceAll('+', '-').replaceAll('/', '_')]);
}
