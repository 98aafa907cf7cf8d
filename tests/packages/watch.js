// Sees what a piece of code does to its process. It cannot see variables in closures, private fields or weak maps.

import childProcess from 'node:child_process';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import net from 'node:net';
import { types } from 'node:util';

const env = process.env;
const isObject = (value) => Object(value) === value;
let events = [];

/** Reports each call of a method. With `instead`, the real one is never reached. */
function tap(owner, name, report, instead) {
  owner[name] = new Proxy(owner[name], {
    apply(real, self, args) {
      report(...args);
      return Reflect.apply(instead ?? real, self, args);
    },
  });
}

const outside = (what) => () => events.push({ writes: 'outside', what });

function readsEnv(what) {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 4;
  const frames = String(new Error().stack).split('\n').slice(1);
  Error.stackTraceLimit = stackTraceLimit;
  const caller = frames.find((frame) => !frame.includes(import.meta.url));
  if (what !== 'NODE_ENV' && !caller?.includes('node:internal/')) events.push({ reads: 'env', what });
}

function refuse() {
  throw new Error('a probe may not use the network');
}

export function install() {
  // Node defines many globals on first use, which would look like a write.
  for (const name of Object.getOwnPropertyNames(globalThis)) void globalThis[name];
  void new Headers();
  process.env = new Proxy(env, {
    get(_, name) {
      if (typeof name === 'string') readsEnv(name);
      return env[name];
    },
    has(_, name) {
      readsEnv(String(name));
      return name in env;
    },
    set: (_, name, value) => Reflect.set(env, name, value),
  });
  tap(process, 'cwd', () => readsEnv('the working folder'));
  for (const stream of [process.stdout, process.stderr]) tap(stream, 'write', outside('output'), () => true);
  for (const name of ['setTimeout', 'setInterval', 'setImmediate']) tap(globalThis, name, outside(name));
  for (const name of ['writeFileSync', 'appendFileSync', 'mkdirSync', 'rmSync', 'createWriteStream']) tap(fs, name, outside(name));
  for (const name of ['spawn', 'spawnSync', 'execSync', 'execFileSync']) tap(childProcess, name, outside(name));
  tap(net.Socket.prototype, 'connect', outside('a connection'), refuse);
  tap(net.Server.prototype, 'listen', outside('a server'), refuse);
  tap(globalThis, 'fetch', outside('fetch'), refuse);
  // No event is named `test`. Listening for it is the usual way to ask whether a browser has passive listeners.
  const listens = (type) => type !== 'test' && outside(`a listener for ${type}`)();
  if (globalThis.document) for (const target of [globalThis, globalThis.document]) tap(target, 'addEventListener', listens);
  syncBuiltinESMExports();
}

/** Call this once the package is loaded, since that may be what installs `Reflect.getMetadata`. */
export function watchMetadata() {
  for (const name of ['getMetadata', 'getOwnMetadata'].filter((name) => name in Reflect)) {
    tap(Reflect, name, (key) => String(key).startsWith('design:') && events.push({ reads: 'metadata', what: key }));
  }
}

/** What an object holds directly, without running its getters. */
function contents(object) {
  const held = new Map();
  if (types.isProxy(object)) return held;
  if (ArrayBuffer.isView(object)) return held.set('bytes', object.join?.());
  for (const key of Reflect.ownKeys(object)) {
    const { value, get } = Reflect.getOwnPropertyDescriptor(object, key) ?? {};
    held.set(key, get ? { get } : { value });
  }
  if (types.isDate(object)) held.set('time', { value: object.getTime() });
  if (types.isMap(object) || types.isSet(object)) [...object.entries()].flat().forEach((value, index) => held.set(index, { value }));
  return held;
}

/** The keys that differ. A getter that gives way to its value is a cache, not a change. */
function changedKeys(before, after) {
  const same = (a, b) => a === b || (a && b && (a.get || (!b.get && isObject(a) && Object.is(a.value, b.value))));
  return [...new Set([...before.keys(), ...after.keys()])].filter((key) => !same(before.get(key), after.get(key)));
}

/** Markers, tslib's helpers and the side tables of decorators. No application reads them. */
const PRIVATE_GLOBAL = /^__|^Symbol\(|Metadata\w*Storage|^Swagger\w+Storage/;

/** The global object, the objects on it and their prototypes, each with the global's name. */
function globalObjects() {
  const objects = new Map([[globalThis, undefined]]);
  for (const [name, { value }] of contents(globalThis)) {
    if (PRIVATE_GLOBAL.test(String(name)) || !isObject(value) || objects.has(value) || value === globalThis.document) continue;
    objects.set(value, name);
    if (isObject(value.prototype)) objects.set(value.prototype, name);
  }
  return objects;
}

/** Everything that `root` reaches, with its contents and the way to it. */
function reach(root, globals) {
  const found = new Map();
  const queue = [[root, '']];
  for (const [object, way] of queue) {
    if (!isObject(object) || found.has(object) || globals.has(object)) continue;
    const held = contents(object);
    found.set(object, { held, way });
    for (const [key, { value }] of held) if (isObject(value)) queue.push([value, `${way}.${String(key)}`]);
  }
  return found;
}

const metadataKeys = (object) => [undefined, 'field'].flatMap((key) => Reflect.getOwnMetadataKeys?.(object, key) ?? []).length;

/**
 * Starts to watch the process and the objects that `roots` reach. The function that it returns lists what has happened since.
 * A change to an object has every root that reaches it in `writes`.
 */
export function watch(roots = {}) {
  const globals = globalObjects();
  const globalsBefore = [...globals].map(([object, name]) => [object, name, contents(object)]);
  const reached = Object.entries(roots).map(([name, root]) => [name, reach(root, globals)]);
  const decorated = Object.entries(roots).filter(([name, root]) => name.startsWith('argument') && isObject(root));
  const metadataBefore = decorated.map(([, root]) => metadataKeys(root));
  const envBefore = JSON.stringify(env);
  const page = () => globalThis.document?.documentElement.outerHTML;
  const pageBefore = page();
  const outer = events;
  events = [];

  return () => {
    const seen = events;
    events = outer;
    if (JSON.stringify(env) !== envBefore) seen.push({ writes: 'env', what: 'process.env' });
    if (page() !== pageBefore) seen.push({ writes: 'outside', what: 'the page' });
    for (const [object, name, before] of globalsBefore) {
      for (const key of changedKeys(before, contents(object)).map(String)) {
        if (!name && PRIVATE_GLOBAL.test(key)) continue;
        seen.push({ writes: `global:${name ?? key}`, what: name ? `${name}.${key}` : key });
      }
    }
    decorated.forEach(([name, root], index) => {
      if (metadataKeys(root) !== metadataBefore[index]) seen.push({ writes: name, what: 'its metadata' });
    });
    for (const [name, found] of reached) {
      for (const [object, { held, way }] of found) {
        const [key] = changedKeys(held, contents(object));
        if (key === undefined) continue;
        const owners = reached.filter(([, other]) => other.has(object)).map(([owner]) => owner);
        if (owners[0] === name) seen.push({ writes: owners, what: `${name}${way}.${String(key)}` });
      }
    }
    return seen;
  };
}
