// Hands a probe the package behind a proxy that spells each callee, finds its fact, and holds the real call against it.

import { factFor, list, matchesPlace, spell } from './facts.js';
import { watch } from './watch.js';

/** For each proxy: the real `value`, its `receiver`, the `steps` to it, and the spies that it has `held` or `kept` on the way. */
const traces = new WeakMap();
const spies = new WeakSet();
const isPlain = (value) => Array.isArray(value) || (Object(value) === value && Object.getPrototypeOf(value) === Object.prototype);

/** The events that a fact does not allow for, in words. `ignore` matches those that no application could notice. */
export function undeclared(fact, events, ignore) {
  const writes = list(fact.writes);
  const covers = (cell) =>
    writes.includes(cell) ||
    (cell.startsWith('global:') && writes.includes('globals')) ||
    (cell.startsWith('argument') && writes.includes('arguments'));
  const allowed = (event) =>
    event.reads ? [...list(fact.reads), ...writes].includes(event.reads) : list(event.writes).some(covers);
  const words = events
    .filter((event) => !allowed(event) && !ignore?.test(event.what))
    .map((event) => `${event.reads ? 'reads' : 'writes'} ${event.reads ?? list(event.writes)[0]} (${event.what})`);
  return [...new Set(words)];
}

/** Swaps the proxies in `value` for real values, and notes the spies in it with their places. */
function unwrap(value, place, found) {
  const trace = traces.get(value);
  if (trace) {
    for (const spy of trace.held) found.push({ spy, place: spy === trace.wraps ? place : [], kept: trace.kept.includes(spy) });
    return trace.value;
  }
  if (spies.has(value)) found.push({ spy: value, place });
  if (isPlain(value)) {
    for (const [key, { value: item }] of Object.entries(Object.getOwnPropertyDescriptors(value))) {
      const real = unwrap(item, [...place, key], found);
      if (!Object.is(real, item)) value[key] = real;
    }
  }
  return value;
}

export class Tracer {
  problems = [];
  checked = 0;
  /** The call that is under way, if any. */
  #current;

  constructor(calls, exports, ignore) {
    Object.assign(this, { calls, exports, ignore });
  }

  /** A function that notes when it is called, and traces its parameters. */
  spy = (body = () => {}) => {
    const enter = (args) => {
      const call = this.#current;
      call?.called.add(spy);
      return call ? args.map((value) => this.#proxy({ value, steps: [...call.steps, '=>'], held: [], kept: [] })) : args;
    };
    function spy(...args) {
      return unwrap(body(...enter(args)), [], []);
    }
    spies.add(spy);
    return spy;
  };

  /** The real value behind a proxy, for set-up that is not under test. */
  real = (value) => unwrap(value, [], []);

  /** A new class that extends a traced one. */
  subclass = (base) => {
    const trace = traces.get(base);
    return this.#proxy({ ...trace, value: class extends trace.value {} });
  };

  /** A module, whose names are those of its namespace and of its default export. Calling it is the callee `name`. */
  module(namespace, name) {
    return this.#proxy({ value: namespace.default ?? namespace, namespace, name, steps: [], held: [], kept: [] });
  }

  #proxy(trace) {
    if (Object(trace.value) !== trace.value) return trace.value;
    const proxy = new Proxy(function () {}, {
      get: (_, key) => {
        const owner = trace.namespace && !(key in trace.value) ? trace.namespace : trace.value;
        return this.#proxy({ value: owner[key], receiver: owner, steps: [...trace.steps, key], held: trace.held, kept: trace.kept });
      },
      apply: (_, __, args) => this.#call(trace, args, () => Reflect.apply(trace.value, trace.receiver, args)),
      construct: (_, args) => this.#call(trace, args, () => Reflect.construct(trace.value, args)),
    });
    traces.set(proxy, trace);
    return proxy;
  }

  #call(trace, args, run) {
    const steps = trace.steps.length > 0 ? trace.steps : [trace.name];
    const fact = factFor(this.calls, steps);
    if (!fact || fact.unknown) throw new Error(`${spell(steps)} has no fact`);
    const complain = (problem) => this.problems.push(`${spell(steps)} ${problem}`);

    const given = [];
    unwrap(args, [], given);
    const receiver = trace.receiver ?? trace.value;
    const others = Object.fromEntries(args.slice(1).map((value, index) => [`argument ${index + 1}`, value]));
    const stop = watch({ package: this.exports, receiver, argument: args[0], ...others });
    const outer = this.#current;
    const called = new Set();
    this.#current = { steps, called };
    let value;
    let events;
    try {
      value = run();
    } catch (error) {
      if (!fact.throws) throw error;
    } finally {
      this.#current = outer;
      events = stop();
    }

    this.checked += 1;
    // A decorator that is given a thunk takes its type from that.
    const hasThunk = trace.held.length > 0;
    undeclared(fact, events.filter((event) => !(hasThunk && event.reads === 'metadata')), this.ignore).forEach(complain);
    wrongCallbacks(fact, { args, given, held: trace.held, called }).forEach(complain);
    if (fact.returns === 'receiver' && value !== receiver) complain('does not return its receiver');
    if (fact.returns === 'argument' && typeof value !== typeof args[0]) complain('does not return its argument');

    const keeps = ({ place, kept }) => kept || list(fact.keeps).some((pattern) => matchesPlace(pattern, place));
    return this.#proxy({
      value,
      steps: fact.returns === 'receiver' && steps.length > 1 ? steps.slice(0, -1) : [...steps, '()'],
      held: [...trace.held, ...given.map(({ spy }) => spy)],
      kept: given.filter(keeps).map(({ spy }) => spy),
      wraps: fact.returns === 'argument' ? given.find(({ place }) => matchesPlace('0', place))?.spy : undefined,
    });
  }
}

function wrongCallbacks(fact, { args, given, held, called }) {
  const names = (patterns, { place, kept }) =>
    list(patterns).some((pattern) => pattern === 'arguments' || (pattern === 'kept' ? kept : matchesPlace(pattern, place)));
  const items = fact.over?.split('.').reduce((value, key) => value[key], args);
  const certain = fact.over && Object.keys(items).length === 0 ? [] : given.filter((entry) => names(fact.calls, entry));
  const possible = new Set([
    ...[...certain, ...given.filter((entry) => names(fact['may-call'], entry))].map(({ spy }) => spy),
    ...(list(fact['may-call']).includes('held') ? held : []),
  ]);
  const describe = (spy) => {
    const place = given.find((entry) => entry.spy === spy)?.place.join('.');
    return place ? `the function at ${place}` : 'a function that was handed over earlier';
  };
  return [
    ...certain.filter(({ spy }) => !called.has(spy)).map(({ spy }) => `does not call ${describe(spy)}`),
    ...[...called].filter((spy) => !possible.has(spy)).map((spy) => `calls ${describe(spy)}`),
  ];
}
