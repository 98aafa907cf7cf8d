// Invents a project as plain data. Every declaration stands for a number, and at load it reads only
// declarations before it, so the program is sound until it is scattered over modules.
import { EFFECTS } from './effects.js';
import { PACKAGES } from './packages.js';

export const FLAVOURS = ['esm', 'commonjs', 'tsc-esm', 'tsc-cjs', 'swc-esm', 'swc-cjs'];

/** Mulberry32: small, and the same on every machine. */
function randomFrom(seed) {
  let state = seed;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (limit) => Math.floor(next() * limit);
  const shuffled = (items) => items.map((item) => [next(), item]).sort(([a], [b]) => a - b).map(([, item]) => item);
  return { below, shuffled, chance: (odds) => next() < odds, pick: (items) => items[below(items.length)] };
}

export function generate(seed) {
  const random = randomFrom(seed);
  const flavour = FLAVOURS[seed % FLAVOURS.length];
  const isTyped = flavour.includes('-');
  const traits = {
    isTyped,
    hasDecorators: isTyped && random.chance(0.3),
    canAwait: flavour.endsWith('esm') && random.chance(0.2),
    eagerness: random.pick([0.1, 0.3, 0.6]),
    noisiness: random.pick([0, 0, 0.15, 0.3]),
  };
  const leaves = 2 + random.below(random.pick([2, 4, 8]));
  const modules = Array.from({ length: leaves }, (_, id) => ({
    id,
    exportStyle: random.pick(flavour === 'commonjs' ? ['each', 'object'] : ['inline', 'inline', 'list']),
    importsLast: random.chance(0.1),
    order: random.shuffled([...Array(12).keys()]),
    whole: [...Array(12).keys()].filter(() => random.chance(flavour === 'commonjs' ? 0.4 : 0.12)),
    bare: random.chance(0.08) ? [random.below(leaves)] : [],
  }));
  const barrels = flavour === 'commonjs' ? [] : makeBarrels(random, leaves);
  const items = [];
  const count = leaves + 2 + random.below(leaves * 2);
  for (let id = 0; id < count; id++) items.push(makeItem(random, traits, id, id < leaves ? id : random.below(leaves), items, count));
  const project = {
    seed,
    flavour,
    isVerbatim: flavour.endsWith('-esm') && !traits.hasDecorators && random.chance(0.6),
    hasSemicolons: random.chance(0.7),
    modules,
    barrels,
    items,
    entryOrder: random.shuffled([...Array(leaves + barrels.length).keys()]),
    described: [],
  };
  const hasEffects = random.chance(0.45);
  if (hasEffects) addEffects(random, project);
  if (random.chance(hasEffects ? 0.6 : 0.2)) narrowEntry(random, project, hasEffects);
  if (random.chance(0.1)) addLoader(random, project);
  return project;
}

/** One or two families at a time, since a project that is full of effects has no safe fix to try. */
function addEffects(random, project) {
  const families = random.shuffled([...new Set(Object.values(EFFECTS).map(({ family }) => family))]).slice(0, 1 + random.below(2));
  const effects = Object.keys(EFFECTS).filter((name) => families.includes(EFFECTS[name].family));
  const density = random.pick([0.4, 0.8]);
  for (const item of project.items) {
    if (!['const', 'var', 'let', 'object', 'class', 'namespace'].includes(item.kind) || !random.chance(density)) continue;
    item.effect = { name: random.pick(effects), variable: random.pick(['A', 'A', 'B']), isInHelper: random.chance(0.25) };
    if (EFFECTS[item.effect.name].takesCallback && !item.atLoad.length) item.atLoad = item.whenCalled;
  }
  for (const module of project.modules) Object.assign(module, { envStyle: random.below(3), packagesFirst: random.chance(0.7) });
  project.described = Object.keys(PACKAGES).filter(() => random.chance(0.5));
  const victim = random.pick(project.items.filter((item) => item.effect));
  if (victim && random.chance(0.7)) addCycle(random, project, victim.module);
}

/** Hangs `module` in a cycle that is easy to cut, so that a fix is tempted to load it later or not at all. */
function addCycle(random, project, module) {
  const other = random.pick(project.entryOrder.filter((id) => id !== module && id < project.modules.length).slice(0, 2));
  const use = ({ id }) => [{ target: id, form: 0, hops: 0, isRenamed: false }];
  const constant = append(random, project, module, { kind: 'const' });
  const reader = append(random, project, other, { kind: 'function', whenCalled: use(constant) });
  append(random, project, module, { kind: 'function', whenCalled: use(reader) });
}

function append(random, { items }, module, traits) {
  const item = { ...makeItem(random, {}, items.length, module, [], items.length), later: [], ...traits };
  items.push(item);
  return item;
}

/** Leaves some modules to be loaded only through imports that a fix may cut, and gives one of them something to lose. */
function narrowEntry(random, project, hasEffects) {
  const left = project.entryOrder.splice(1 + random.below(Math.min(2, project.entryOrder.length - 1)));
  const module = left.find((id) => id < project.modules.length);
  if (module !== undefined && !hasEffects) append(random, project, module, { kind: 'log' });
}

function addLoader(random, project) {
  project.loader = random.pick(['prints', 'throws']);
  for (const module of project.modules) module.isPlugin = module.id === 0 || random.chance(0.7);
}

/** What a project has beyond plain declarations, for the tally. */
export function kindsIn({ items, modules, barrels, entryOrder, described, loader }) {
  const effects = items.filter((item) => item.effect).map((item) => {
    const { label, package: name } = EFFECTS[item.effect.name];
    if (name) return `${described.includes(name) ? 'described' : 'unknown'} package: ${label}`;
    return `${label}, ${modules[item.module].envStyle ? 'node:process' : 'global process'}`;
  });
  const isNarrow = entryOrder.length < modules.length + barrels.length;
  const kinds = [...new Set(effects), ...(isNarrow ? ['narrow entry'] : []), ...(loader ? [`folder loader that ${loader}`] : [])];
  return kinds.length ? kinds : ['plain'];
}

function makeBarrels(random, leaves) {
  const barrels = [];
  for (let id = leaves; id < leaves + random.pick([0, 0, 1, 1, 2]); id++) {
    const taken = barrels.flatMap((barrel) => barrel.lines.map((line) => line.from));
    const sources = random.shuffled([...Array(id).keys()]).filter((source) => !taken.includes(source) && random.chance(0.7));
    barrels.push({ id, lines: sources.map((from) => ({ from, style: random.pick(['star', 'star', 'named', 'relisted']) })) });
  }
  return barrels;
}

function makeItem(random, traits, id, module, earlier, count) {
  const use = (target) => ({ target, form: random.below(60), hops: random.pick([0, 0, 1, 2]), isRenamed: random.chance(0.1) });
  const declared = earlier.filter((item) => !['log', 'await'].includes(item.kind));
  const some = (most) => Array.from({ length: declared.length ? random.below(most + 1) : 0 }, () => use(random.pick(declared).id));
  const eager = () => (random.chance(traits.eagerness) ? some(2) : []);
  const kinds = ['const', 'const', 'var', 'let', 'function', 'function', 'arrow', 'async', 'class', 'class', 'class', 'object', 'registry', 'counter'];
  if (traits.isTyped) kinds.push('enum', 'namespace');
  let kind = random.pick(kinds);
  if (random.chance(traits.noisiness)) kind = 'log';
  else if (traits.canAwait && random.chance(0.15)) kind = 'await';
  const classes = earlier.filter((item) => item.kind === 'class');
  return {
    id,
    kind,
    module,
    atLoad: kind === 'log' || kind === 'await' ? some(2) : eager(),
    whenCalled: some(2),
    inField: eager(),
    // Run only once everything has loaded, so it may name anything.
    later: random.chance(0.6) ? [use(random.below(count))] : [],
    asType: traits.isTyped && random.chance(0.5) ? [use(classes.length && random.chance(0.6) ? random.pick(classes).id : random.below(count))] : [],
    parent: kind === 'class' && classes.length && random.chance(0.5) ? [use(random.pick(classes).id)] : [],
    isDecorated: traits.hasDecorators,
    exportedAs: random.pick(['name', 'name', 'name', 'name', 'default', 'default expression', 'private']),
    variant: random.below(60),
  };
}
