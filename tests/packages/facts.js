// Reads src/packages and looks facts up, by the rules of docs/packages.md.

import { readFileSync, readdirSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'smol-toml';

const FOLDER = fileURLToPath(new URL('../../src/packages', import.meta.url));

/** Every package's facts, by the file's name without `.toml`. */
export function readFacts() {
  const files = readdirSync(FOLDER, { recursive: true }).filter((file) => file.endsWith('.toml') && file !== 'globals.toml');
  const read = (file) => [file.slice(0, -'.toml'.length).replaceAll(sep, '/'), parse(readFileSync(join(FOLDER, file), 'utf8'))];
  return new Map(files.sort().map(read));
}

/** The `[pattern, fact]` pairs for a package's calls, its own before those of what it is `like`. */
export function callsOf(all, name) {
  const facts = all.get(name);
  if (!facts) throw new Error(`no facts for ${name}`);
  return [...Object.entries(facts.calls ?? {}), ...(facts.like ? callsOf(all, facts.like) : [])];
}

export const list = (value) => [value ?? []].flat();

export function matchesSubpath(pattern, subpath) {
  const [start, end] = pattern.split('*');
  return end === undefined ? subpath === start : subpath.startsWith(start) && subpath.slice(start.length).endsWith(end);
}

const isName = (step) => step !== undefined && step !== '()' && step !== '=>';

function matchesSteps([part, ...parts], steps) {
  if (part === undefined) return steps.length === 0;
  const [step, ...rest] = steps;
  if (part === '**') {
    return matchesSteps(parts, steps) || (step !== undefined && step !== '=>' && matchesSteps([part, ...parts], rest));
  }
  const fits = part === '*' ? isName(step) : part.replace(/[{}]/g, '').split(',').includes(step);
  return fits && matchesSteps(parts, rest);
}

/** The first fact for a callee, which is given as steps: `['Router', '()', 'get']`. */
export function factFor(calls, steps) {
  return calls.find(([pattern]) => matchesSteps(pattern.match(/\(\)|=>|[^.()=]+/g), steps))?.[1];
}

export const spell = (steps) => steps.map((step, index) => (index > 0 && isName(step) ? `.${step}` : step)).join('');

export function matchesPlace(pattern, place) {
  const parts = pattern.split('.');
  return parts.length === place.length && parts.every((part, index) => part === '*' || part === place[index]);
}
