/** What is shown in place of a secret, whatever its length. */
export const MASK = '********';

/** Shorter secrets occur by chance inside words, so they are masked only where they stand alone. */
export const DISTINCT_LENGTH = 4;

/** Finds each of one or more spellings of secrets, the longest first. */
export function patternOfSecrets(spellings: Iterable<string>): RegExp {
  const alternatives = [...spellings]
    .sort((a, b) => b.length - a.length)
    .map((spelling) => {
      const literal = spelling.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
      return spelling.length < DISTINCT_LENGTH ? `(?<!\\w)${literal}(?!\\w)` : literal;
    });
  return new RegExp(alternatives.join('|'), 'g');
}
