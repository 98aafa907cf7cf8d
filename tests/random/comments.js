// Strews comments over a generated file. Each has words of its own, so that a lost one can be named.
import { hashOf, randomFrom } from './random.js';

const IMPORT = /^import |\brequire\('/;
const LIST = /^((?:import|export|const|module\.exports =) \{) (\w.*) (\}(?: from .*| = require.*|;?))$/;

/** The comments that a fix has to keep: all but those on an import. */
export const lastingComments = (text) => text.match(/(?:Note [\w/]+ \d+:\d+|About item \d+)\./g) ?? [];

export function withComments(path, text, { seed, flavour, barrels, commentOdds }) {
  if (!commentOdds) return text;
  const stem = path.replaceAll(/^src\/|\.\w+$/g, '');
  // In CommonJS, tsc puts a comment above a name that is passed on between `return` and that name, which loses it.
  const isMiscompiled = flavour === 'tsc-cjs' && barrels.some(({ id }) => stem === `m${id}`);
  // Chance goes by the text, so that a line keeps its comments while the project shrinks.
  const randomFor = (key) => randomFrom(seed + hashOf(stem + key));
  const lines = text.trimEnd().split('\n').map((line, index) => {
    const random = randomFor(line);
    if (!line || line.startsWith('//') || !random.chance(commentOdds * (LIST.test(line) ? 2 : 1))) return line;
    const words = (place = 0) => `${IMPORT.test(line) ? 'On the import in' : 'Note'} ${stem} ${index + 1}:${place}.`;
    const isInList = LIST.test(line) && random.chance(0.7);
    return random.pick(isInList ? commentedLists(line, words).slice(0, isMiscompiled ? 2 : 3) : commentedLines(random, line, words));
  });
  if (randomFor('top').chance(commentOdds)) lines.unshift(`// Note ${stem} 0:0.`, '');
  if (randomFor('end').chance(commentOdds)) lines.push('', `// Note ${stem} 0:1.`);
  return `${lines.join('\n')}\n`;
}

function commentedLists(line, words) {
  const [, open, names, close] = line.match(LIST);
  const list = names.split(', ');
  return [
    `${open} ${list.map((name, place) => `/* ${words(place)} */ ${name}`).join(', ')} ${close}`,
    `${open}\n${list.map((name, place) => `  ${name}, // ${words(place)}\n`).join('')}${close}`,
    `${open}\n${list.map((name, place) => `  // ${words(place)}\n  ${name},\n`).join('')}${close}`,
  ];
}

function commentedLines(random, line, words) {
  const [indent] = line.match(/^ */);
  // No string of a generated project holds one of these.
  const gaps = [...line.matchAll(/ = |return |extends |instanceof |export |const |\w: /g)].map((gap) => gap.index + gap[0].length);
  const inside = gaps.map((at) => `${line.slice(0, at)}/* ${words()} */ ${line.slice(at)}`);
  return [`${indent}// ${words()}\n${line}`, `${indent}/** ${words()} */\n${line}`, `${line} // ${words()}`, random.pick(inside) ?? `${line} /* ${words()} */`];
}
