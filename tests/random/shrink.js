// Makes a failing project as small as it can be while it still breaks the same law.

const USES = ['atLoad', 'whenCalled', 'inField', 'later', 'asType', 'parent'];

function* simplifications(project) {
  const without = (list, index) => list.filter((_, other) => other !== index);
  const changed = (key, index, change) => ({ ...project, [key]: project[key].with(index, { ...project[key][index], ...change }) });
  for (const [index, item] of project.items.entries()) {
    const isHeld = project.items.some(({ objects }) => objects.some(({ target }) => target === item.id));
    if (!isHeld) yield { ...project, items: without(project.items, index) };
    if (item.via) yield changed('items', index, { via: undefined });
    if (item.way && item.way !== 'assignment') yield changed('items', index, { way: 'assignment' });
    for (const key of USES) {
      for (const [position, use] of item[key].entries()) {
        yield changed('items', index, { [key]: without(item[key], position) });
        if (use.hops || use.isRenamed) yield changed('items', index, { [key]: item[key].with(position, { ...use, hops: 0, isRenamed: false }) });
      }
    }
    if (item.effect) yield changed('items', index, { effect: undefined });
    if (item.effect?.isInHelper) yield changed('items', index, { effect: { ...item.effect, isInHelper: false } });
    if (item.exportedAs !== 'name') yield changed('items', index, { exportedAs: 'name' });
  }
  for (const [index, barrel] of project.barrels.entries()) {
    for (const position of barrel.lines.keys()) yield changed('barrels', index, { lines: without(barrel.lines, position) });
  }
  for (const [index, module] of project.modules.entries()) {
    if (module.bare.length || module.whole.length) yield changed('modules', index, { bare: [], whole: [] });
    if (module.importsLast) yield changed('modules', index, { importsLast: false });
    if (module.envStyle) yield changed('modules', index, { envStyle: 0 });
    // Module 0 stays, so that the folder exists.
    if (module.isPlugin && index > 0) yield changed('modules', index, { isPlugin: false });
  }
  if (project.commentOdds) yield { ...project, commentOdds: 0 };
  if (project.loader) yield { ...project, loader: undefined };
  for (const index of project.entryOrder.keys()) yield { ...project, entryOrder: without(project.entryOrder, index) };
}

export async function shrink(project, stillFails) {
  let [smallest, skipped] = [project, 0];
  for (let hasShrunk = true; ; ) {
    const next = simplifications(smallest).drop(skipped).next();
    if (next.done && !hasShrunk) return smallest;
    if (next.done) [skipped, hasShrunk] = [0, false];
    else if (await stillFails(next.value)) [smallest, hasShrunk] = [next.value, true];
    else skipped += 1;
  }
}
