// Makes the modules and items of a project, as plain data.

/** More than any project has. */
const MODULE_IDS = [...Array(13).keys()];

export const useOf = ({ id }, form = 0) => ({ target: id, form, hops: 0, isRenamed: false });

export function makeModule(random, flavour, id) {
  return {
    id,
    exportStyle: random.pick(flavour === 'commonjs' ? ['each', 'object'] : ['inline', 'inline', 'list']),
    importsLast: random.chance(0.1),
    order: random.shuffled(MODULE_IDS),
    whole: MODULE_IDS.filter(() => random.chance(flavour === 'commonjs' ? 0.4 : 0.12)),
    bare: [],
  };
}

/** Adds an empty module that no barrel passes on. */
export function appendModule(random, { flavour, modules, barrels }) {
  const module = { ...makeModule(random, flavour, modules.length + barrels.length), importsLast: false };
  modules.push(module);
  return module;
}

export function makeItem(random, traits, id, module, earlier, count) {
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
    objects: [],
    isDecorated: traits.hasDecorators,
    exportedAs: random.pick(['name', 'name', 'name', 'name', 'default', 'default expression', 'private']),
    variant: random.below(60),
  };
}

export function append(random, { items }, module, traits) {
  const item = { ...makeItem(random, {}, items.length, module, [], items.length), later: [], ...traits };
  items.push(item);
  return item;
}

/** Hangs `module` in a cycle that is easy to cut, so that a fix is tempted to load it later or not at all. */
export function addCycle(random, project, module) {
  const other = random.pick(project.entryOrder.filter((id) => id !== module && project.modules[id]?.id === id).slice(0, 2));
  if (other === undefined) return;
  const constant = append(random, project, module, { kind: 'const' });
  const reader = append(random, project, other, { kind: 'function', whenCalled: [useOf(constant)] });
  append(random, project, module, { kind: 'function', whenCalled: [useOf(reader)] });
}
