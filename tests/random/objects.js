// The code for shared objects: boxes with a count, what holds them, what changes them and what reads them.

const COUNTED = '{ count: number }';

/**
 * The ways to come by box `a` again. Each gives its `code`, and the `path` from that to the box.
 * One that `chooses` names a box `b` as well, and may end up with that.
 */
export const HOLDS = {
  'another name': { code: (a) => a },
  'a || b': { chooses: true, code: (a, b) => `${a} || ${b}` },
  'a && b': { chooses: true, code: (a, b) => `${a} && ${b}` },
  'none || b': { chooses: true, code: (a, b) => `[${a}].find((box) => box.count < 0) || ${b}` },
  'true ? a : b': { chooses: true, code: (a, b) => `${b}.count >= 0 ? ${a} : ${b}` },
  'false ? a : b': { chooses: true, code: (a, b) => `${a}.count < 0 ? ${a} : ${b}` },
  'object spread': { code: (a) => `{ ...{ held: ${a} }, rank: 1 }`, path: '.held' },
  'array spread': { code: (a) => `[...[${a}]]`, path: '[0]' },
  'Object.assign': { code: (a) => `Object.assign({}, { held: ${a} })`, path: '.held' },
  'copied array': { code: (a) => `[${a}].slice()`, path: '[0]' },
  'Object.values': { code: (a) => `Object.values({ held: ${a} })`, path: '[0]' },
  'closure': { code: (a) => `() => ${a}`, path: '()' },
  'caching getter': {
    code: (a, _b, typed) => `{ cached: null${typed(' as any')}, get held() { return (this.cached ??= ${a}); } }`,
    path: '.held',
  },
};

/** The result depends on the order of the changes. */
const grown = (box, by) => `${box}.count = (${box}.count * 3 + ${by}) % 1000`;

/** The ways to change box `a`, as lines. A loop goes on to box `b`. */
export const WAYS = {
  'assignment': ({ a, id }) => [`${grown(a, id)};`],
  'increment': ({ a }) => [`${a}.count++;`],
  'Object.assign': ({ a, id }) => [`Object.assign(${a}, { count: ${id + 100} });`],
  'method': ({ a, id }) => [`${a}.grow(${id});`],
  'parameter': ({ a, id, typed }) => [`function grow${id}(box${typed(`: ${COUNTED}`)}) {`, `  ${grown('box', id)};`, '}', `grow${id}(${a});`],
  'destructured parameter': ({ a, id, typed }) => [
    `const grow${id} = ({ box }${typed(`: { box: ${COUNTED} }`)}) => (${grown('box', id)});`,
    `grow${id}({ box: ${a} });`,
  ],
  'borrowed method': ({ a, id, typed }) => [`function grow${id}(${typed(`this: ${COUNTED}`)}) {`, `  ${grown('this', id)};`, '}', `grow${id}.call(${a});`],
  'method of a holder': ({ a, id }) => [`const owner${id} = {`, `  box: ${a},`, '  grow() {', `    ${grown('this.box', id)};`, '  },', '};', `owner${id}.grow();`],
  'for-of loop': ({ a, b, id }) => [`for (const box of [${a}, ${b()}]) ${grown('box', id)};`],
  'forEach loop': ({ a, b, id }) => [`const boxes${id} = [${a}, ${b()}];`, `boxes${id}.forEach((box) => (${grown('box', id)}));`],
  'counted loop': ({ a, b, id }) => [
    `let current${id} = ${a};`,
    'for (let turn = 0; turn < 2; turn++) {',
    `  ${grown(`current${id}`, id)};`,
    `  current${id} = ${b()};`,
    '}',
  ],
  'loop over a growing list': ({ a, b, id }) => [
    `const queue${id} = [${a}];`,
    `for (const box of queue${id}) {`,
    `  ${grown('box', id)};`,
    `  if (queue${id}.length < 2) queue${id}.push(${b()});`,
    '}',
  ],
};

/** The ways to keep a count as it is now. All but the last read it at load, and `defer-read` can put that off. */
export const SNAPSHOTS = {
  'constant': { path: '()', code: (id, { name, prefix, typed }, value) => `const kept${id}${typed(': number')} = ${value};\n${prefix}function ${name}() {\n  return kept${id};\n}` },
  'private object': { path: '()', code: (id, { name, prefix }, value) => `const kept${id} = { size: ${value} };\n${prefix}const ${name} = () => kept${id}.size;` },
  'property': { path: '.size', code: (_id, { name, prefix }, value) => `${prefix}const ${name} = {\n  size: ${value},\n};` },
  'static field': { path: '.fixed', code: (_id, { name, prefix }, value) => `${prefix}class ${name} {\n  static fixed = ${value};\n}` },
  'caching getter': {
    path: '.size',
    code: (_id, { name, prefix }, value) => `${prefix}const ${name} = {\n  cached: 0,\n  get size() {\n    return (this.cached ||= ${value});\n  },\n};`,
  },
};

/** It has a method only where one is called, since that alone would rule out putting off a read. */
function box({ id, variant }, { name, prefix, typed, hasMethods }) {
  const grow = hasMethods ? `  grow(by${typed(': number')}) {\n    ${grown('this', 'by')};\n  }\n` : '';
  if (variant % 3) return `${prefix}const ${name} = {\n  count: ${id + 1},\n${grow}};`;
  return `class Box${id} {\n  count = ${id + 1};\n${grow}}\n${prefix}const ${name} = new Box${id}();`;
}

const held = (hold, { object, typed }) => HOLDS[hold].code(object(0), HOLDS[hold].chooses && object(1), typed);

/** A change names its box directly, or `via` a holder of its own. */
function changeLines({ id, way, via }, context) {
  const { object, typed } = context;
  const a = via ? `alias${id}${HOLDS[via].path ?? ''}` : object(0);
  return [...(via ? [`const alias${id} = ${held(via, context)};`] : []), ...WAYS[way]({ a, b: () => object(1), id, typed })];
}

const count = ({ object, plusReads }) => plusReads(`${object(0)}.count`);

/** The declaration of each kind of item. A `change` runs at load, and a `changer` when it is called. */
export const OBJECT_KINDS = {
  box,
  holder: (item, context) => `${context.prefix}const ${context.name} = ${held(item.hold, context)};`,
  change: (item, context) => changeLines(item, context).join('\n'),
  changer: (item, context) => `${context.prefix}function ${context.name}() {\n  ${changeLines(item, context).join('\n  ')}\n  return ${item.id};\n}`,
  snapshot: (item, context) => SNAPSHOTS[item.keptAs].code(item.id, context, count(context)),
  schema: (_item, context) => `${context.prefix}const ${context.name} = field(${count(context)});`,
};

/** An expression for the box that `item`, known as `subject`, is or holds. */
export const objectIn = (item, subject) => subject + (HOLDS[item.hold]?.path ?? '');

/** An expression for the number that `item` stands for. */
export function numberIn(item, subject) {
  const path = { changer: '()', schema: '.size()', snapshot: SNAPSHOTS[item.keptAs]?.path }[item.kind];
  return path ? subject + path : `${objectIn(item, subject)}.count`;
}
