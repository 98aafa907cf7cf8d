// Holds the facts in src/packages against the real packages. Run `npm ci` here and in tests/, then:
//
//     node tests/packages/main.js [NAME…]
//
// A NAME is a file of facts without `.toml`, such as `zod` or `node/fs`. probes.js says what a probe holds.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { callsOf, matchesSubpath, readFacts } from './facts.js';
import { probes } from './probes.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const PINNED_NODE = here('../node_modules/node/bin/node');
const WORKERS = 2;

/** Wrong facts, with the complaint that each has to draw. They show that the probes can fail. */
const FLIPS = [
  ['reflect-metadata', 'load', '.', {}, 'writes global:Reflect'],
  ['debug', 'load', '.', {}, 'reads env'],
  ['sonner', 'load', '.', {}, 'writes outside (the page)'],
  ['swr', 'load', '.', {}, 'writes outside (a listener'],
  ['react', 'calls', 'memo', { calls: '0' }, 'does not call the function at 0'],
  ['zustand', 'calls', 'create', {}, 'calls the function at 0'],
  ['zod', 'calls', '**.parse', { throws: true }, 'calls a function that was handed over earlier'],
  ['express', 'calls', 'Router().get', {}, 'writes receiver'],
  ['lodash', 'calls', 'merge', {}, 'writes argument'],
  ['prom-client', 'calls', 'Gauge', {}, 'writes package'],
  ['dotenv', 'calls', 'config', { reads: 'env' }, 'writes env'],
  ['winston', 'calls', 'createLogger().info', {}, 'writes outside'],
  ['typeorm', 'calls', 'Column()', { writes: 'argument' }, 'reads metadata'],
];

const subpathOf = (specifier) => specifier.replace(/^(@[^/]+\/)?[^/]+/, '.');

function jobsFor(all, name) {
  const [facts, probe] = [all.get(name), probes.get(name)];
  if (!facts) throw new Error('there is no such file of facts');
  // Which files a tool loads, and which modules a host provides, is not a matter of running a package in a process.
  if (Object.keys(facts).every((key) => ['loads-files', 'hosted'].includes(key))) return [];
  if (!probe) throw new Error('it has no probe');
  const root = name.replace(/^node\//, 'node:');
  const patterns = Object.keys(facts.load ?? {}).filter((pattern) => !probe.skip?.includes(pattern));
  const exact = name.endsWith('_') ? [] : patterns.filter((pattern) => !pattern.includes('*'));
  const specifiers = [...exact.map((subpath) => root + subpath.slice(1)), ...(probe.load ?? [])];
  const patternFor = (specifier) => patterns.find((pattern) => matchesSubpath(pattern, subpathOf(specifier)));
  const missed = patterns.find((pattern) => !facts.load[pattern].unknown && !specifiers.some((each) => patternFor(each) === pattern));
  if (missed) throw new Error(`its probe loads nothing that matches "${missed}"`);

  const jobs = specifiers.flatMap((specifier) => {
    const fact = facts.load[patternFor(specifier)];
    if (!fact) throw new Error(`there is no fact for loading ${specifier}`);
    const job = { name, title: `loading ${specifier}`, specifier, fact, global: facts.global };
    return probe.page ? [job, { ...job, title: `${job.title} in a page`, page: true }] : [job];
  });
  if (probe.calls) jobs.push({ name, title: 'calls', specifiers: probe.from ?? [root], calls: callsOf(all, name), page: probe.page });
  return jobs;
}

/** Runs a job in an empty folder, with an empty environment. */
async function run(job) {
  const cwd = mkdtempSync(join(tmpdir(), 'unsnarl-probe-'));
  const child = fork(here('child.js'), {
    cwd,
    env: {},
    execPath: existsSync(PINNED_NODE) ? PINNED_NODE : process.execPath,
    execArgv: ['--no-warnings'],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    timeout: 120_000,
  });
  let result = { problems: ['the process ended without an answer'], checked: 0 };
  child.on('message', (message) => (result = message)).send(job);
  await once(child, 'close');
  rmSync(cwd, { recursive: true });
  return result;
}

async function check(all, name) {
  const problems = [];
  const count = { loads: 0, calls: 0 };
  try {
    for (const job of jobsFor(all, name)) {
      const result = await run(job);
      problems.push(...result.problems.map((problem) => `${job.title}: ${problem}`));
      count.loads += job.calls ? 0 : 1;
      count.calls += result.checked;
    }
  } catch (error) {
    problems.push(error.message);
  }
  return { title: `${name} (loads: ${count.loads}, calls: ${count.calls})`, problems };
}

async function checkFlip(all, [name, table, key, fact, complaint]) {
  const facts = all.get(name);
  const rest = Object.entries(facts[table]).filter(([other]) => other !== key);
  const flipped = new Map(all).set(name, { ...facts, [table]: Object.fromEntries([[key, fact], ...rest]) });
  const { problems } = await check(flipped, name);
  const caught = problems.some((problem) => problem.includes(complaint));
  return { title: `a wrong fact for "${key}" of ${name} is caught`, problems: caught ? [] : [`nothing said that it ${complaint}`] };
}

const all = readFacts();
const names = process.argv.length > 2 ? process.argv.slice(2) : [...new Set([...all.keys(), ...probes.keys()])];
const tasks = [
  ...names.map((name) => () => check(all, name)),
  ...FLIPS.filter(([name]) => names.includes(name)).map((flip) => () => checkFlip(all, flip)),
];
const queue = tasks.values();
let failed = 0;

async function work() {
  for (const task of queue) {
    const { title, problems } = await task();
    if (problems.length > 0) failed += 1;
    console.log([`${problems.length > 0 ? 'FAIL' : 'ok  '} ${title}`, ...problems].join('\n       '));
  }
}

await Promise.all(Array.from({ length: WORKERS }, work));
console.log(`${tasks.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
