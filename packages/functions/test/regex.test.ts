import { encodeUtf8 } from '@wimble/vector';
import fc from 'fast-check';
import { RE2JS } from 're2js';
import { expect, it } from 'vitest';
import { Regex } from '../src/regex/regex.ts';

const ATOMS = ['a', 'b', 'é', 'K', '.', '\\n', '[^a]', '[a-cé😀]', '\\w', '\\s', '^', '$', '\\b', '\\B', '\\pL', ''];
const { pattern } = fc.letrec((tie) => ({
  pattern: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(...ATOMS),
    fc.array(tie('pattern'), { maxLength: 4 }).map((parts) => parts.join('')),
    fc.tuple(tie('pattern'), tie('pattern')).map(([a, b]) => `(${a}|${b})`),
    fc
      .tuple(
        fc.constantFrom('', '?:'),
        tie('pattern'),
        fc.constantFrom('*', '+', '?', '*?', '+?', '??', '{2}', '{0,2}'),
      )
      .map(([kind, inner, count]) => `(${kind}${inner})${count}`),
  ),
}));
const pieces = [...'aabbé É_k\n😀'].map((character) => [...encodeUtf8(character)]);
const texts = fc.array(fc.constantFrom(...pieces, ...pieces, [0xff], [0xc3], [0xed, 0xa0, 0x80]), { maxLength: 8 });

function matchesOf(regex, data, start, end) {
  const all = [];
  for (let more = regex.find(data, start, end); more; more = regex.findNext(data, start, end)) {
    all.push(Array.from(regex.groups, (at) => Math.max(-1, at - start)));
  }
  return all;
}

it('matches as the library does, once it has matchers of its own', () => {
  const flags = fc.constantFrom(0, RE2JS.CASE_INSENSITIVE, RE2JS.MULTILINE | RE2JS.DOTALL);
  const property = (source, options, samples) => {
    const library = RE2JS.compile(source, options);
    const regex = new Regex(library);
    regex.find(new Uint8Array(0), 0, 0);
    for (const sample of samples) {
      const text = Uint8Array.from(sample.flat());
      const range = [Uint8Array.of(97, ...text, 0xa9), 1, 1 + text.length];
      const [matcher, expected] = [library.matcher(text), []];
      while (matcher.find()) {
        const groups = Array.from({ length: library.groupCount() + 1 }, (_, i) => [matcher.start(i), matcher.end(i)]);
        expected.push(groups.flat());
      }
      expect([regex.test(...range), regex.testExact(...range), matchesOf(regex, ...range)]).toEqual([
        library.test(text),
        library.testExact(text),
        expected,
      ]);
    }
  };
  fc.assert(fc.property(pattern, flags, fc.array(texts, { minLength: 6 }), property), { seed: 7, numRuns: 600 });
});

it('leaves to the library a pattern with too many states, and a text that is too long', () => {
  const regex = new Regex(RE2JS.compile('a([ab]{14})c'));
  for (let n = 0; n < 3000; n++) {
    const text = `${(Math.imul(n, 2654435761) >>> 0).toString(2).replaceAll('0', 'a').replaceAll('1', 'b')}c`;
    expect(regex.test(encodeUtf8(text), 0, text.length)).toBe(text.at(-16) === 'a');
  }
  const long = encodeUtf8(`x${'b'.repeat(100_000)}a${'b'.repeat(14)}c`);
  expect(matchesOf(regex, long, 1, long.length)).toEqual([[100_000, 100_016, 100_001, 100_015]]);
});
