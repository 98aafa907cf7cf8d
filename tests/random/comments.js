// Strews comments over a generated file. Each has words of its own, so that a lost one can be named.
import { hashOf, randomFrom } from './random.js';

const IMPORT = /^import |\brequire\('/;
const LIST = /^((?:import|export|const|module\.exports =) \{) (.+) (\}(?: from .*| = require.*|;?))$/;

/** The comments that a fix has to keep: all but those on an import. */
export const lastingComments = (text) => text.match(/(?:Note [\w/]+ line \d+\w|About item \d+)\./g) ?? [];

export function withComments(path, text, { seed, commentOdds }) {
  if (!commentOdds) return text;
  const stem = path.replaceAll(/^src\/|\.\w+$/g, '');
  // Chance goes by the text, so that a line keeps its comments while the project shrinks.
  const randomFor = (key) => randomFrom(seed + hashOf(stem + key));
  const lines = text.trimEnd().split('\n').map((line, index) => {
    const random = randomFor(line);
    if (!line || line.startsWith('//') || !random.chance(commentOdds * (LIST.test(line) ? 2 : 1))) return line;
    return commented(random, line, (place = 0) => `${IMPORT.test(line) ? 'On the import in' : 'Note'} ${stem} line ${index + 1}${(place + 10).toString(36).at(-1)}.`);
  });
  if (randomFor('top').chance(commentOdds)) lines.unshift(`// Note ${stem} line 0a.`, '');
  if (randomFor('end').chance(commentOdds)) lines.push('', `// Note ${stem} line 0b.`);
  return `${lines.join('\n')}\n`;
}

function commented(random, line, words) {
  const [, open, names, close] = line.match(LIST) ?? [];
  if (names && random.chance(0.7)) {
    const list = names.split(', ');
    return random.pick([
      `${open} ${list.map((name, place) => `/* ${words(place)} */ ${name}`).join(', ')} ${close}`,
      `${open}\n${list.map((name, place) => `  ${name}, // ${words(place)}\n`).join('')}${close}`,
      `${open}\n${list.map((name, place) => `  // ${words(place)}\n  ${name},\n`).join('')}${close}`,
    ]);
  }
  const [indent] = line.match(/^ */);
  // No string of a generated project holds one of these.
  const gaps = [...line.matchAll(/ = |return |extends |instanceof |export |const |\w: /g)].map((gap) => gap.index + gap[0].length);
  const inside = gaps.map((at) => `${line.slice(0, at)}/* ${words()} */ ${line.slice(at)}`);
  return random.pick([
    `${indent}// ${words()}\n${line}`,
    `${indent}/** ${words()} */\n${line}`,
    `${line} // ${words()}`,
    random.pick(inside) ?? `${line} /* ${words()} */`,
  ]);
}
