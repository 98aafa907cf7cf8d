// Invents a project as plain data. Every declaration stands for a number, and at load it reads only
// declarations before it, so the program is sound until it is scattered over modules.
import { EFFECTS } from './effects.js';
import { PACKAGES } from './packages.js';
import { addCycle, append, makeItem, makeModule } from './parts.js';
import { randomFrom } from './random.js';
import { addScene, aimOf } from './scenes.js';
import { addSharing, sharingIn } from './sharing.js';

export const FLAVOURS = ['esm', 'commonjs', 'tsc-esm', 'tsc-cjs', 'swc-esm', 'swc-cjs'];

export function generate(seed) {
  const random = randomFrom(seed);
  const flavour = FLAVOURS[seed % FLAVOURS.length];
  const aim = aimOf(flavour, Math.floor(seed / FLAVOURS.length));
  const project = { seed, flavour, aim, hasSemicolons: random.chance(0.7), modules: [], barrels: [], items: [], entryOrder: [], described: [] };
  if (aim) addScene(random, project);
  else scatter(random, project);
  return { ...project, commentOdds: random.pick([0, 0.1, 0.3]) };
}

function scatter(random, project) {
  const { flavour, items } = project;
  const isTyped = flavour.includes('-');
  const traits = {
    isTyped,
    hasDecorators: isTyped && random.chance(0.3),
    canAwait: flavour.endsWith('esm') && random.chance(0.2),
    eagerness: random.pick([0.1, 0.3, 0.6]),
    noisiness: random.pick([0, 0, 0.15, 0.3]),
  };
  const leaves = 2 + random.below(random.pick([2, 4, 8]));
  project.modules = Array.from({ length: leaves }, (_, id) => ({ ...makeModule(random, flavour, id), bare: random.chance(0.08) ? [random.below(leaves)] : [] }));
  if (flavour !== 'commonjs') project.barrels = makeBarrels(random, leaves);
  const count = leaves + 2 + random.below(leaves * 2);
  for (let id = 0; id < count; id++) items.push(makeItem(random, traits, id, id < leaves ? id : random.below(leaves), items, count));
  project.isVerbatim = flavour.endsWith('-esm') && !traits.hasDecorators && random.chance(0.6);
  project.entryOrder = random.shuffled([...Array(leaves + project.barrels.length).keys()]);
  const hasEffects = random.chance(0.45);
  if (hasEffects) addEffects(random, project);
  if (random.chance(hasEffects ? 0.6 : 0.2)) narrowEntry(random, project, hasEffects);
  if (random.chance(0.1)) addLoader(random, project);
  if (random.chance(hasEffects ? 0.2 : 0.6)) addSharing(random, project);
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

/** Leaves some modules to be loaded only through imports that a fix may cut, and gives one of them something to lose. */
function narrowEntry(random, project, hasEffects) {
  project.isNarrow = true;
  const left = project.entryOrder.splice(1 + random.below(Math.min(2, project.entryOrder.length - 1)));
  const module = left.find((id) => id < project.modules.length);
  if (module !== undefined && !hasEffects) append(random, project, module, { kind: 'log' });
}

function addLoader(random, project) {
  project.loader = random.pick(['prints', 'throws']);
  for (const module of project.modules) module.isPlugin = module.id === 0 || random.chance(0.7);
}

/** What a project has beyond plain declarations, for the tally. */
export function kindsIn({ items, modules, aim, isNarrow, described, loader, commentOdds }) {
  const effects = items.filter((item) => item.effect).map((item) => {
    const { label, package: name } = EFFECTS[item.effect.name];
    if (name) return `${described.includes(name) ? 'described' : 'unknown'} package: ${label}`;
    return `${label}, ${modules[item.module].envStyle ? 'node:process' : 'global process'}`;
  });
  const traits = [aim && `scene for ${aim}`, isNarrow && 'narrow entry', loader && `folder loader that ${loader}`, commentOdds && 'comments'];
  const kinds = [...new Set([...effects, ...sharingIn(items)]), ...traits.filter(Boolean)];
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
