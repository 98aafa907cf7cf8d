// Small projects that each invite one strategy, since scattered declarations seldom have the shape that the rarer ones need.
import { append, appendModule, useOf } from './parts.js';
import { Sharing } from './sharing.js';

/** The strategies that each flavour takes in turn. Between them, the first four of each cover all that have a scene. */
const AIMS = {
  'esm': ['defer-read', 'lazy-reference', 'import-defer', 'reorder-entry', 'setup-function', 'dynamic-import', 'instanceof-brand'],
  'commonjs': ['exports-first', 'lazy-require', 'exports-first', 'lazy-require', 'reorder-entry'],
  'tsc-esm': ['type-only', 'lazy-reference', 'dynamic-import', 'defer-read', 'metadata-alias', 'setup-function'],
  'tsc-cjs': ['instanceof-brand', 'defer-read', 'lazy-require', 'lazy-reference', 'reorder-entry'],
  'swc-esm': ['metadata-alias', 'setup-function', 'defer-read', 'lazy-reference', 'type-only'],
  'swc-cjs': ['lazy-reference', 'defer-read', 'metadata-alias', 'lazy-require', 'instanceof-brand'],
};

/** Two rounds of the flavours in five are scenes. */
export function aimOf(flavour, round) {
  if (round % 5 < 3) return undefined;
  return AIMS[flavour][(Math.floor(round / 5) * 2 + (round % 5) - 3) % AIMS[flavour].length];
}

/** The use of a class that `render.js` writes as `instanceof`. */
const INSTANCEOF = 4;

/** At load, `b` reads a count that `a` holds, or adds a constant of `a` to one. A fix that puts the read off must not let it see a change. */
function putOffRead({ random, sharing, a, b, add }, traits) {
  const isSum = ['constant', 'private object'].includes(traits.keptAs) && random.chance(0.5);
  const reads = isSum ? { atLoad: [useOf(add(a, { kind: 'const' }))] } : { objects: [useOf(sharing.addObject(a.id, random.pick(['box', 'holder'])))] };
  const reader = sharing.addSnapshot(b.id, { ...reads, ...traits });
  return [add(a, { kind: 'function', whenCalled: [useOf(reader)] }), reader];
}

/** Only functions cross the cycle. A fix that loads `b` later must not move what it does with a box. */
function putOffLoad({ random, sharing, a, b, add }, kind) {
  const work = random.chance(0.6) ? sharing.addSnapshot(b.id) : sharing.addChange(b.id, 'change');
  const base = add(a, { kind: 'class' });
  const uses = [useOf(add(b, { kind: 'function', whenCalled: [useOf(base), useOf(work)] }))];
  return [add(a, { kind, whenCalled: uses, later: uses })];
}

/** A base class that names its subclass. */
function subclass({ a, b, add }, form) {
  const base = add(a, { kind: 'class' });
  const derived = add(b, { kind: 'class', parent: [useOf(base)] });
  base.whenCalled = [useOf(derived, form)];
  return [base, derived];
}

/** Each fills the modules `a` and `b`, which import each other, and returns what the program shows of them. */
const SCENES = {
  'defer-read': (stage) => putOffRead(stage, { keptAs: stage.random.pick(['constant', 'private object', 'property', 'static field']) }),
  'lazy-reference': (stage) => putOffRead(stage, { kind: 'schema' }),
  'lazy-require': (stage) => putOffLoad(stage, 'function'),
  'import-defer': (stage) => putOffLoad(stage, 'function'),
  'dynamic-import': (stage) => putOffLoad(stage, 'async'),
  'instanceof-brand': (stage) => subclass(stage, INSTANCEOF),
  'setup-function': (stage) => subclass(stage, 1),
  'reorder-entry': (stage) => subclass(stage, 1),
  'exports-first': (stage) => subclass(stage, 1),
  'type-only': ({ a, b, add }) => {
    const base = add(a, { kind: 'class' });
    base.whenCalled = [useOf(add(b, { kind: 'function', asType: [useOf(base)] }))];
    return [base];
  },
  'metadata-alias': ({ a, b, add }) => {
    const first = add(a, { kind: 'class', isDecorated: true });
    first.asType = [useOf(add(b, { kind: 'class', isDecorated: true, asType: [useOf(first)] }))];
    return [first];
  },
};

export function addScene(random, project) {
  const { aim, flavour } = project;
  Object.assign(project, { isVerbatim: aim === 'type-only', described: ['fake-schema'] });
  const sharing = new Sharing(random, project);
  const [a, b] = [appendModule(random, project), appendModule(random, project)];
  // A getter is refused where the exports are held as a whole.
  [b.whole, a.whole, sharing.front.whole] = [[], [], []];
  // Hand-written CommonJS survives a cycle only if it looks into the other's exports late.
  if (flavour === 'commonjs') [a.whole, b.exportStyle] = [[b.id], 'each'];
  if (random.chance(0.3)) sharing.addObject(sharing.store.id);
  const add = (module, traits) => append(random, project, module.id, { exportedAs: 'name', ...traits });
  const shown = SCENES[aim]({ random, sharing, a, b, add });
  const { front, store } = sharing;
  const changes = Array.from({ length: random.pick([0, 0, 1, 1, 1, 2]) }, () => sharing.addChange(random.pick([front, front, a, b, store]).id, random.pick(['change', 'changer'])));
  sharing.show([...changes.filter(({ kind }) => kind === 'changer'), ...shown]);
  // Where `b` needs `a` at load, the program works if it asks for `b` first, and then has output to compare.
  const order = random.chance(aim === 'reorder-entry' ? 0 : 0.75) ? [b.id, a.id] : [a.id, b.id];
  front.order = [...new Set([...order, ...front.order])];
}
