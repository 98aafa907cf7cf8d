// Gives a project objects that its modules share, and change under other names. The code is in objects.js.
import { HOLDS, SNAPSHOTS, WAYS } from './objects.js';
import { addCycle, append, appendModule, useOf } from './parts.js';

/**
 * The boxes live in a `store` that imports nothing, so `a || b` never hides an early read from Node.
 * A `front` module, which only the entry imports, shows what became of them.
 */
export class Sharing {
  /** The object of the latest change or snapshot. The next one mostly names it too, or they would seldom conflict. */
  #latest;

  constructor(random, project) {
    Object.assign(this, { random, project, store: appendModule(random, project), front: appendModule(random, project) });
    this.objects = [0, 1, 2].map(() => append(random, project, this.store.id, { kind: 'box' }));
    this.show(this.objects);
    project.entryOrder.push(this.front.id);
  }

  show(items) {
    append(this.random, this.project, this.front.id, { kind: 'function', whenCalled: items.map((item) => useOf(item)), exportedAs: 'name' });
  }

  /** Two boxes or holders that are ready whenever `module` runs. */
  #pair(module) {
    const ready = this.objects.filter((item) => module === this.front.id || [this.store.id, module].includes(item.module));
    const { random } = this;
    const pair = random.shuffled(ready).slice(0, 2);
    if (ready.includes(this.#latest) && !pair.includes(this.#latest) && random.chance(0.8)) pair[random.below(2)] = this.#latest;
    return pair.map((item) => useOf(item));
  }

  #add(module, traits) {
    const item = append(this.random, this.project, module, { objects: this.#pair(module), ...traits });
    if (item.way || item.keptAs) this.#latest = this.objects.find(({ id }) => id === item.objects[0].target);
    return item;
  }

  addObject(module, kind = 'holder') {
    const item = this.#add(module, kind === 'box' ? { kind, objects: [] } : { kind, hold: this.random.pick(Object.keys(HOLDS)) });
    this.objects.push(item);
    return item;
  }

  addChange(module, kind) {
    const { random } = this;
    return this.#add(module, { kind, way: random.pick(Object.keys(WAYS)), via: random.chance(0.6) ? random.pick(Object.keys(HOLDS)) : undefined });
  }

  addSnapshot(module, traits) {
    return this.#add(module, { kind: 'snapshot', keptAs: this.random.pick(Object.keys(SNAPSHOTS)), ...traits });
  }
}

/** Strews holders, changes and reads over the modules that a project has. */
export function addSharing(random, project) {
  const hosts = project.modules.map(({ id }) => id);
  const readers = project.items.filter((item) => random.chance(0.2) && !item.effect);
  const sharing = new Sharing(random, project);
  for (const item of readers) item[random.pick(['atLoad', 'whenCalled'])].push(useOf(random.pick(sharing.objects), random.below(60)));
  const host = () => random.pick(hosts);
  const holders = Array.from({ length: random.below(3) }, () => sharing.addObject(random.pick([host(), sharing.store.id])));
  const change = sharing.addChange(host(), 'change');
  for (let left = 1 + random.below(3); left > 0; left--) {
    if (random.chance(0.5)) sharing.addSnapshot(host());
    else sharing.addChange(host(), random.pick(['change', 'changer']));
  }
  // The count of another module's holder may be read too early, which always shows.
  if (holders.length && random.chance(0.4)) append(random, project, host(), { kind: 'const', atLoad: [useOf(random.pick(holders))] });
  if (random.chance(0.7)) addCycle(random, project, change.module);
}

/** What the items do with shared objects, for the tally. */
export function sharingIn(items) {
  return items.flatMap(({ kind, hold, via, way }) => [
    ...(hold || via ? [`alias by ${hold ?? via}`] : []),
    ...(way ? [`change by ${way}`, kind === 'change' ? 'change at load' : 'change after loading'] : []),
  ]);
}
