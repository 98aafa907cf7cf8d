// Asks Node what a project does. Each load gets its own copy of every module, without a process of its own.
import fs from 'node:fs';
import { createRequire, registerHooks } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { compile } from '../compile.js';
import { VARIABLE_PREFIX } from './effects.js';

const require = createRequire(import.meta.url);
/** The ES modules that the current load has asked for. */
const imported = new Set();
let loads = 0;
let builds = 0;

registerHooks({
  resolve(specifier, context, next) {
    const found = next(specifier, context);
    const copy = context.parentURL?.match(/\?load=\d+$/)?.[0];
    if (!copy || !found.url.startsWith('file:')) return found;
    imported.add(fileURLToPath(found.url));
    return { ...found, url: found.url + copy };
  },
});
// A failed load is reported where it is awaited; its siblings may fail as well.
process.on('unhandledRejection', () => {});

export class Build {
  /** Each load starts with the variables in `needed` set. */
  constructor(project, flavour, needed) {
    this.needed = needed;
    this.isEsm = flavour.endsWith('esm');
    this.out = path.join(project, '..', `build${builds++}`, path.sep);
    const [compiler, format] = flavour.split('-');
    if (format) this.typeErrors = compile(compiler, project, this.out);
    else fs.cpSync(path.join(project, 'src'), this.out, { recursive: true });
    fs.copyFileSync(path.join(project, 'package.json'), path.join(this.out, 'package.json'));
    const packages = path.join(project, 'node_modules');
    if (fs.existsSync(packages)) fs.cpSync(packages, path.join(this.out, 'node_modules'), { recursive: true });
  }

  typeErrors = [];

  compiled = (source) => path.join(this.out, path.relative('src', source).replace(/\.ts$/, '.js'));

  /** The compiled files that `entry` loads if nothing crashes. Only for a project as generated, where no import is lazy. */
  reachedFrom(entry) {
    const reached = new Set([this.compiled(entry)]);
    for (const file of reached) {
      for (const [specifier] of fs.readFileSync(file, 'utf8').matchAll(/(?<=['"])\.\.?\/[\w/]+\.js/g)) reached.add(path.resolve(file, '..', specifier));
    }
    return reached;
  }

  /** Loads `entry`, then uses every export that it loaded, to show an early read or a stale capture that it never touched. */
  loadAndUseAll(entry) {
    const uses = (value) => {
      if (/^class\b/.test(typeof value === 'function' ? value : '')) return [() => value.fixed, ...uses(new value())];
      if (typeof value === 'function') return [value];
      return value?.method ? [() => value.method(), () => value.later(), () => value.key ?? value.field] : [() => value?.inner ?? value];
    };
    const afterwards = async (open, skipped) => {
      const loaded = this.isEsm ? [...imported] : Object.keys(require.cache);
      const own = loaded.filter((file) => file.startsWith(this.out) && !/node_modules|loader\.js$/.test(file.slice(this.out.length)));
      for (const file of own) Object.values(await open(file)).flatMap(uses).forEach(watchLater);
      skipped.forEach(watchLater);
    };
    return this.load([entry], { afterwards });
  }

  /**
   * Loads `sources` in turn, in a fresh program, `without` one variable if that is given.
   * With `skipsUnseen`, a package that unsnarl knows nothing of does not call what it is handed.
   */
  async load(sources, { without, skipsUnseen, afterwards } = {}) {
    const [printed, log, copy] = [[], console.log, loads++];
    const open = (file) => (this.isEsm ? import(`${pathToFileURL(file)}?load=${copy}`) : require(file));
    const [outcome, skipped] = [{}, []];
    imported.clear();
    for (const name of Object.keys(process.env)) if (name.startsWith(VARIABLE_PREFIX)) delete process.env[name];
    for (const name of this.needed) if (name !== without) process.env[name] = 'set';
    // The fake packages pass their callbacks through these.
    globalThis.skip = (callback) => (skipped.push(callback), 1);
    globalThis.callUnseen = skipsUnseen ? skip : (callback) => callback();
    console.log = (...values) => printed.push(values.join(' '));
    // Programs pass the values that they never print through these.
    globalThis.watch = (value) => ((Number.isNaN(value) || value === undefined) && printed.push('NaN'), value);
    const thunks = new Set();
    globalThis.watchLater = (thunk) => (thunks.add(thunk), 1);
    try {
      for (const source of sources) outcome.exports = Object.keys(await open(this.compiled(source)));
      await afterwards?.(open, skipped);
      // A copy, since a thunk may add more of them without end.
      for (const thunk of Array.from(thunks)) await Promise.try(thunk).then(watch, () => printed.push('NaN'));
    } catch (error) {
      outcome.error = `${error.name}: ${error.message}`;
      await new Promise(setImmediate);
    } finally {
      console.log = log;
      for (const file of Object.keys(require.cache)) if (file.startsWith(this.out)) delete require.cache[file];
    }
    outcome.output = printed.join('\n');
    // Every value is a number, so one that was read too early shows.
    outcome.works = !outcome.error && !/NaN|undefined| $|  /m.test(outcome.output);
    return outcome;
  }
}
