// Asks Node what a project does. Each load gets its own copy of every module, without a process of its own.
import fs from 'node:fs';
import { createRequire, registerHooks } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { compile } from '../compile.js';

const require = createRequire(import.meta.url);
let loads = 0;
let builds = 0;

registerHooks({
  resolve(specifier, context, next) {
    const found = next(specifier, context);
    const copy = context.parentURL?.match(/\?load=\d+$/)?.[0];
    return copy ? { ...found, url: found.url + copy } : found;
  },
});
// A failed load is reported where it is awaited; its siblings may fail as well.
process.on('unhandledRejection', () => {});

export class Build {
  constructor(project, flavour) {
    this.isEsm = flavour.endsWith('esm');
    this.out = path.join(project, '..', `build${builds++}`);
    const [compiler, format] = flavour.split('-');
    if (format) this.typeErrors = compile(compiler, project, this.out);
    else fs.cpSync(path.join(project, 'src'), this.out, { recursive: true });
    fs.copyFileSync(path.join(project, 'package.json'), path.join(this.out, 'package.json'));
  }

  typeErrors = [];

  /** Loads `sources` in turn, in a fresh program. */
  load(...sources) {
    return this.run(sources, () => {});
  }

  /** Loads `entry`, then uses every export of the CommonJS that it loaded, to show a stale capture that it never touched. */
  loadAndUseAll(entry) {
    const uses = (value) => {
      if (/^class\b/.test(typeof value === 'function' ? value : '')) return uses(new value());
      if (typeof value === 'function') return [value];
      return value?.method ? [() => value.method(), () => value.later()] : [() => value];
    };
    const loaded = () => Object.values(require.cache).filter(({ id }) => id.startsWith(this.out));
    return this.run([entry], (thunks) => {
      const all = [...thunks, ...loaded().flatMap(({ exports }) => Object.values(exports).flatMap(uses))];
      all.forEach(watchLater);
    });
  }

  async run(sources, afterwards) {
    const [printed, log, copy] = [[], console.log, loads++];
    const outcome = {};
    console.log = (...values) => printed.push(values.join(' '));
    // Programs pass the values that they never print through these.
    globalThis.watch = (value) => ((Number.isNaN(value) || value === undefined) && printed.push('NaN'), value);
    const thunks = new Set();
    globalThis.watchLater = (thunk) => (thunks.add(thunk), 1);
    try {
      for (const source of sources) {
        const file = path.join(this.out, path.relative('src', source).replace(/\.ts$/, '.js'));
        outcome.exports = Object.keys(this.isEsm ? await import(`${pathToFileURL(file)}?load=${copy}`) : require(file));
      }
      afterwards(thunks);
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
