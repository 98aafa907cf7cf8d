// Writes a generated project out as source files.
import { withComments } from './comments.js';
import { configuration } from './configuration.js';
import { EFFECTS, ENV_STYLES, effectOf } from './effects.js';
import { folderLoader } from './loader.js';
import { OBJECT_KINDS, numberIn, objectIn } from './objects.js';
import { packageFiles } from './packages.js';

const PREFIXES = { class: 'Class', enum: 'Enum', namespace: 'Space' };
const nameOf = (item) => `${PREFIXES[item.kind] ?? `${item.kind}Item`}${item.id}`;
const declares = (item) => item && !['log', 'await', 'change'].includes(item.kind);

/**
 * Returns the files by path, whether some read at load is under a condition that no analysis can decide, and the duties:
 * for each effect its `file`, and the text that it `prints` or the variable that it `needs`.
 */
export function render(project) {
  const writer = new ProjectWriter(project);
  const files = Object.fromEntries([
    ...project.modules.map((module) => [writer.path(module.id), writer.module(module)]),
    ...project.barrels.map((barrel) => [writer.path(barrel.id), writer.barrel(barrel)]),
    [writer.path('main'), writer.entry()],
  ]);
  if (project.loader) files[writer.path('loader')] = folderLoader(project.loader, writer.plugins, writer);
  for (const [path, text] of Object.entries(files)) {
    files[path] = withComments(path, project.hasSemicolons ? text : text.replaceAll(/;$/gm, ''), project);
  }
  const packages = [...new Set(writer.effects.flatMap((effect) => effect.package ?? []))];
  if (project.items.some((item) => item.kind === 'schema')) packages.push('fake-schema');
  return {
    files: { ...files, ...configuration(project, packages), ...packageFiles(packages, project.described, writer) },
    hasOpenCondition: writer.hasOpenCondition,
    duties: project.items.map((item) => ({ file: writer.path(item.module), ...dutyOf(item) })),
  };
}

function dutyOf(item) {
  const word = { log: 'log', await: 'awaited' }[item.kind];
  return word ? { prints: `${word} ${item.id} ` } : effectOf(item)?.duty?.(item);
}

class ProjectWriter {
  hasOpenCondition = false;

  constructor(project) {
    this.project = project;
    this.isCommonJs = project.flavour === 'commonjs';
    this.isTyped = project.flavour.includes('-');
    this.items = new Map(project.items.map((item) => [item.id, item]));
    this.isEsm = project.flavour.endsWith('esm');
    this.plugins = project.modules.filter((module) => project.loader && module.isPlugin).map(({ id }) => id);
    this.effects = Object.values(EFFECTS).filter((effect) => project.items.some((item) => effectOf(item) === effect));
  }

  stem = (id) => (typeof id === 'string' ? id : `${this.plugins.includes(id) ? 'plugins/' : ''}m${id}`);
  path = (id) => `src/${this.stem(id)}.${this.isTyped ? 'ts' : 'js'}`;
  specifier = (id, importer) => `'${this.plugins.includes(importer) ? '../' : './'}${this.stem(id)}.js'`.replace('../plugins', '.');
  /** Imports what `binding` says, which is a name or `{ a, b }`. */
  take = (binding, source) => (this.isCommonJs ? `const ${binding} = require('${source}');` : `import ${binding} from '${source}';`);
  typed = (annotation) => (this.isTyped ? annotation : '');
  itemsOf = (module) => this.project.items.filter((item) => item.module === module);

  /** `default`, `default expression`, `name` or `private`. A module has one default, and shares what others use. */
  exportKind(item) {
    const canBeDefault = (other) => other.exportedAs.startsWith('default') && ['class', 'function', 'const', 'object'].includes(other.kind);
    if (!this.isCommonJs && this.itemsOf(item.module).find(canBeDefault) === item) return item.exportedAs;
    const uses = (other) => [other.atLoad, other.whenCalled, other.inField, other.later, other.asType, other.parent, other.objects].flat();
    const isShared = this.project.items.some((other) => other.module !== item.module && uses(other).some((use) => use.target === item.id));
    return item.exportedAs === 'private' && !isShared && item.kind === 'const' ? 'private' : 'name';
  }

  /** The names that a module or barrel exports, with the items that they stand for. */
  exportsOf(id) {
    const barrel = this.project.barrels.find((other) => other.id === id);
    if (barrel) return barrel.lines.flatMap((line) => this.passedOn(line));
    const shared = this.itemsOf(id).filter((item) => declares(item) && this.exportKind(item) !== 'private');
    return shared.map((item) => ({ item, name: this.exportKind(item) === 'name' ? nameOf(item) : 'default' }));
  }

  passedOn({ from, style }) {
    const offered = this.exportsOf(from).filter(({ name }) => style !== 'star' || name !== 'default');
    return offered.map(({ item, name }) => ({ item, name: nameOf(item), source: name }));
  }

  barrel({ lines }) {
    const statements = lines.map((line) => {
      const list = this.passedOn(line).map(({ name, source }) => (name === source ? name : `${source} as ${name}`));
      if (line.style === 'star' || !list.length) return `export * from ${this.specifier(line.from)};`;
      if (line.style === 'named') return `export { ${list.join(', ')} } from ${this.specifier(line.from)};`;
      return `import { ${list.join(', ')} } from ${this.specifier(line.from)};\nexport { ${this.passedOn(line).map(({ name }) => name).join(', ')} };`;
    });
    return `${statements.join('\n') || 'export {};'}\n`;
  }

  module(module) {
    const writer = new ModuleWriter(this, module);
    const body = this.itemsOf(module.id).map((item) => writer.item(item));
    const [imports, exports] = [writer.imports(), writer.exports()];
    // Where imports are not hoisted, only a module that runs nothing of its own at load can end with them.
    const isHoisted = !this.isCommonJs && this.project.flavour !== 'tsc-cjs';
    const isQuiet = this.itemsOf(module.id).every((item) => !item.atLoad.length && !item.parent.length && !item.objects.length && !item.isDecorated && !item.effect);
    const parts = module.importsLast && (isHoisted || isQuiet) ? [...body, exports, imports] : [imports, ...body, exports];
    return `${parts.filter(Boolean).join('\n\n')}\n`;
  }

  /** Loads its modules, then prints their values and what the effects left behind, and calls everything that was left for later. */
  entry() {
    // The folder loader comes last and meets only loaded files, so that no verdict rests on a computed specifier.
    const ids = [...new Set([...this.project.entryOrder, ...this.plugins])];
    const load = (id) => (this.isCommonJs ? `const m${id} = require(${this.specifier(id)});` : `import * as m${id} from ${this.specifier(id)};`);
    const exported = ids.flatMap((id) => this.exportsOf(id).map(({ item, name }) => ({ item, subject: `m${id}.${name}` })));
    // Changes come first, so that a read which was put off sees them.
    const rank = ({ item }) => Number(item.kind !== 'changer');
    const calls = exported.toSorted((a, b) => rank(a) - rank(b)).map(({ item, subject }) => {
      const later = { class: `new ${subject}().later(), ${subject}.fixed`, object: `${subject}.later(), ${subject}.key`, async: `watchLater(${subject})` }[item.kind];
      return `console.log('${subject}', ${valueOf(item, subject, 0)}${later ? `, ${later}` : ''});`;
    });
    const kept = ids.map((id) => `void m${id};`);
    const reports = this.effects.flatMap(({ report }) => report?.(this) ?? []);
    const [imports, endings] = [reports.flatMap((report) => report.import ?? []), reports.map(({ statement }) => statement)];
    if (this.project.loader) {
      imports.push(this.take('{ loadPlugins }', './loader.js'));
      endings.push(`${this.isEsm ? 'await ' : ''}loadPlugins();`);
    }
    const start = this.effects.some(({ family }) => family === 'guard') ? ["console.log('started');"] : [];
    return `${[...ids.map(load), ...imports, '', ...start, ...kept, ...calls, ...endings].join('\n')}\n`;
  }
}

/** An expression that gives the number that `item`, known as `subject`, stands for. */
function valueOf(item, subject, form) {
  if (OBJECT_KINDS[item.kind]) return numberIn(item, subject);
  const forms = {
    function: [`${subject}()`, `${subject}.call(null)`, `[1].map(() => ${subject}())[0]`],
    arrow: [`${subject}()`],
    counter: [`${subject}()`],
    async: [`${subject}.length`],
    class: [`new ${subject}().method()`, `${subject}.fixed`, `${subject}.make()`, `new ${subject}().field`, `Number({} instanceof ${subject})`],
    object: [`${subject}.method()`, `${subject}.key`, `${subject}.computed`],
    registry: [`${subject}.length`, `${subject}.push(1)`],
    enum: [`${subject}.First`],
    namespace: [`${subject}.inner`],
  }[item.kind] ?? [subject];
  return forms[form % forms.length];
}

class ModuleWriter {
  /** For each source, the imported names by their local names. */
  #imported = new Map();
  #values = new Set();
  #packageImports = new Set();

  constructor(project, module) {
    Object.assign(this, { project, module });
  }

  /** How this module names another's item, which it imports from then on. */
  subject(use, isValue = true) {
    const { project } = this;
    const item = project.items.get(use.target);
    if (item.module === this.module.id) return nameOf(item);
    const routes = [item.module, ...project.project.barrels.map(({ id }) => id)].filter((id) => project.exportsOf(id).some((it) => it.item === item));
    const source = routes[Math.min(use.hops, routes.length - 1)];
    const { name } = project.exportsOf(source).find((it) => it.item === item);
    const isWhole = this.module.whole.includes(source) || (project.isCommonJs && item.kind === 'let');
    const local = isWhole ? `m${source}` : `${nameOf(item)}${use.isRenamed || source !== item.module ? `From${source}` : ''}`;
    if (!this.#imported.has(source)) this.#imported.set(source, new Map());
    this.#imported.get(source).set(local, isWhole ? '*' : name);
    if (isValue) this.#values.add(local);
    return isWhole ? `${local}.${name}` : local;
  }

  sum(uses, start, wraps = true) {
    const terms = uses.filter((use) => declares(this.project.items.get(use.target))).map((use) => {
      const subject = this.subject(use);
      const value = valueOf(this.project.items.get(use.target), subject, use.form);
      const shadowed = subject.split('.')[0];
      const wrapped = {
        3: `[...(function* () { yield ${value}; })()][0]`,
        5: `(({ set it(_given${this.project.typed(': number')}) { watch(${value}); } }).it = 1)`,
        7: `(() => ${value})()`,
        11: `[1, 2].reduce((total) => total + ${value}, 0)`,
        13: `((run${this.project.typed(': () => number')}) => run())(() => ${value})`,
        17: `((${shadowed}${this.project.typed(': number')}) => ${shadowed})(${value})`,
        19: `watchLater(() => ${value})`,
        23: `(Date.now() > 0 ? ${value} : 0)`,
        29: `({ get it() { return ${value}; } }).it`,
      }[wraps && use.form % 30];
      // Any module may have filled a cache, so what fills it is not certain to run.
      const isCached = Object.values(this.project.items.get(use.target)).includes('caching getter');
      this.project.hasOpenCondition ||= isCached || Boolean(wrapped?.includes('Date'));
      return wrapped ?? value;
    });
    return [start, ...terms].join(' + ');
  }

  item(item) {
    const kind = declares(item) ? this.project.exportKind(item) : 'private';
    const [name, canPrefixDefault] = [nameOf(item), item.kind === 'class' || item.kind === 'function'];
    const isInline = this.module.exportStyle === 'inline';
    const prefix = kind === 'name' && isInline ? 'export ' : kind === 'default' && canPrefixDefault ? 'export default ' : '';
    const after = {
      name: this.module.exportStyle === 'each' ? `\nexports.${name} = ${name};` : '',
      default: canPrefixDefault ? '' : `\nexport { ${name} as default };`,
      'default expression': `\nexport default ${name};`,
    }[kind] ?? '';
    const { before = '', around } = item.effect ? this.effect(item) : {};
    return `${before}// About item ${item.id}.\n${this.declaration(item, name, prefix, around)}${after}`;
  }

  /** The statements that go `before` an item with an effect, and what goes `around` its value. */
  effect(item) {
    const { project } = this;
    const effect = effectOf(item);
    const style = ENV_STYLES[this.module.envStyle];
    if (effect.package) this.#packageImports.add(project.take(`{ ${item.effect.name} }`, effect.package));
    else if (style.binding) this.#packageImports.add(project.take(style.binding, 'node:process'));
    const statement = effect.statement ? `${effect.statement(item, style.env)}\n` : '';
    const around = (value) => effect.value?.(item, value, style.env) ?? value;
    if (!item.effect.isInHelper || effect.takesCallback) return { before: statement, around };
    const [helper, number] = [`helper${item.id}`, project.typed(': number')];
    const before = `function ${helper}(value${number})${number} {\n${statement && `  ${statement}`}  return ${around('value')};\n}\n`;
    return { before, around: (value) => `${helper}(${value})` };
  }

  declaration(item, name, prefix, around = (value) => value) {
    const { typed } = this.project;
    if (OBJECT_KINDS[item.kind]) return this.objectDeclaration(item, name, prefix);
    const number = typed(': number');
    const [atLoad, whenCalled] = [() => around(this.sum(item.atLoad, item.id)), () => this.sum(item.whenCalled, item.id)];
    const later = () => this.sum(item.later, 0, false);
    switch (item.kind) {
      case 'log':
        return `console.log('log ${item.id}', ${atLoad()});`;
      case 'await':
        return `await ${item.variant % 2 ? 'null' : 'Promise.resolve()'};\nconsole.log('awaited ${item.id}', ${atLoad()});`;
      case 'let':
        return `${prefix}let ${name}${number} = ${atLoad()};\nfunction bump${item.id}() {\n  ${name} += 1;\n}${item.variant % 2 ? `\nbump${item.id}();` : ''}`;
      case 'function':
        return `${prefix}function ${name}(${this.annotated(item, 'unused?')})${number} {\n  return ${whenCalled()};\n}`;
      case 'async':
        return `${prefix}async function ${name}()${typed(': Promise<number>')} {\n  return ${later()};\n}`;
      case 'arrow':
        return `${prefix}const ${name} = ()${number} => ${whenCalled()};`;
      case 'counter':
        return `${prefix}const ${name} = ((count${number}) => ()${number} => count++)(${item.id});`;
      case 'registry':
        return `${prefix}const ${name}${typed(': number[]')} = [];${item.variant % 2 ? `\n${name}.push(${item.id});` : ''}`;
      case 'enum':
        return `${prefix}enum ${name} {\n  First = ${item.id + 1},\n}`;
      case 'namespace':
        return `${prefix}namespace ${name} {\n  export const inner${number} = ${atLoad()};\n}`;
      case 'object':
        return `${prefix}const ${name} = {\n  key: Number(${atLoad()}),\n  method()${number} {\n    return ${whenCalled()};\n  },\n` +
          `  get computed()${number} {\n    return this.method();\n  },\n  later()${number} {\n    return ${later()};\n  },\n};`;
      case 'class':
        return this.class(item, name, prefix, { atLoad, whenCalled, later });
      default:
        return `${prefix}${item.kind} ${name}${number} = ${item.exportedAs === 'private' ? `watch(${atLoad()})` : atLoad()};`;
    }
  }

  objectDeclaration(item, name, prefix) {
    const { items, take, typed } = this.project;
    if (item.kind === 'schema') this.#packageImports.add(take('{ field }', 'fake-schema'));
    const object = (index) => objectIn(items.get(item.objects[index].target), this.subject(item.objects[index]));
    const hasMethods = items.values().some(({ way }) => way === 'method');
    return OBJECT_KINDS[item.kind](item, { name, prefix, typed, object, hasMethods, plusReads: (start) => this.sum(item.atLoad, start) });
  }

  class(item, name, prefix, { atLoad, whenCalled, later }) {
    const number = this.project.typed(': number');
    const parent = item.parent.filter((use) => this.project.items.has(use.target)).map((use) => ` extends ${this.subject(use)}`).join('');
    const typedField = this.annotated(item, `link${item.id}?`);
    // A class that is declared later in this file cannot be read by metadata at all.
    const other = typedField && this.project.items.get(item.asType[0].target);
    const isRead = item.isDecorated && typedField && other.module !== item.module;
    const link = typedField && `  ${isRead ? `@relation(() => ${this.subject(item.asType[0])}) ` : ''}${typedField};\n`;
    this.hasDecorator ||= isRead;
    return `${prefix}class ${name}${parent} {\n${link}  static fixed${number} = ${atLoad()};\n  field${number} = watch(${this.sum(item.inField, 1)});\n\n` +
      `  static make()${number} {\n    return new ${name}().field;\n  }\n\n` +
      `  method()${number} {\n    return ${whenCalled()}${parent && item.variant % 2 ? ' + super.method()' : ''};\n  }\n\n` +
      `  later()${number} {\n    return ${later()};\n  }\n}`;
  }

  /** `name: SomeClass`, if the item names a class as a type. */
  annotated(item, name) {
    const use = item.asType.find(({ target }) => this.project.items.get(target)?.kind === 'class');
    return use ? `${name}: ${this.subject(use, false)}` : '';
  }

  imports() {
    const { isCommonJs, specifier, project } = this.project;
    const sources = this.module.order.filter((id) => this.#imported.has(id) || (this.module.bare.includes(id) && id !== this.module.id));
    const statements = sources.map((id) => {
      const names = [...(this.#imported.get(id) ?? [])];
      const from = specifier(id, this.module.id);
      if (!names.length) return isCommonJs ? `require(${from});` : `import ${from};`;
      const whole = names.filter(([, name]) => name === '*').map(([local]) => (isCommonJs ? `const ${local} = require(${from});` : `import * as ${local} from ${from};`));
      const mark = (local) => (project.isVerbatim && !this.#values.has(local) && id % 2 ? 'type ' : '');
      const list = names.filter(([, name]) => name !== '*').map(([local, name]) => mark(local) + (local === name ? name : `${name}${isCommonJs ? ':' : ' as'} ${local}`));
      const named = isCommonJs ? `const { ${list.join(', ')} } = require(${from});` : `import { ${list.join(', ')} } from ${from};`;
      return [...whole, ...(list.length ? [named.replace(/^import \{ default as (\w+) \}/, 'import $1')] : [])].join('\n');
    });
    statements[this.module.packagesFirst ? 'unshift' : 'push'](...this.#packageImports);
    if (this.hasDecorator) statements.push(`\nfunction relation(_target: () => unknown) {\n  return (_owner: object, _key: string) => {};\n}`);
    return statements.join('\n');
  }

  exports() {
    const names = this.project.exportsOf(this.module.id).map(({ name }) => name).filter((name) => name !== 'default');
    if (this.module.exportStyle === 'object') return `module.exports = { ${names.join(', ')} };`;
    return this.module.exportStyle === 'list' || (!this.project.isCommonJs && !names.length) ? `export { ${names.join(', ')} };` : '';
  }
}
