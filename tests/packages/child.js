// Runs one job of main.js in a fresh process: one load, or one package's sample calls.

import { once } from 'node:events';
import { createRequire } from 'node:module';
import { list } from './facts.js';
import { probes } from './probes.js';
import { Tracer, undeclared } from './trace.js';
import { install, watch, watchMetadata } from './watch.js';

/** Some subpaths are written for bundlers, and Node only resolves them for `require`. */
async function load(specifier) {
  try {
    return await import(specifier);
  } catch (error) {
    if (!['ERR_MODULE_NOT_FOUND', 'ERR_UNSUPPORTED_DIR_IMPORT'].includes(error.code)) throw error;
    return createRequire(import.meta.url)(specifier);
  }
}

async function checkLoad({ specifier, fact, global, page }, probe) {
  const stop = watch();
  const namespace = await load(specifier);
  // A page is one of the set-ups that `may-write` speaks of.
  const writes = [...list(fact.writes), ...list(page ? fact['may-write'] : [])];
  const problems = undeclared({ ...fact, writes }, stop(), probe.ignore);
  if (global && namespace.default !== globalThis[global]) problems.push(`is not the global ${global}`);
  return { problems, checked: 0 };
}

async function checkCalls({ specifiers, calls }, probe) {
  const namespaces = probe.standIn ? [await probe.standIn()] : [];
  for (const specifier of specifiers.slice(namespaces.length)) namespaces.push(await load(specifier));
  watchMetadata();
  const tracer = new Tracer(calls, namespaces, probe.ignore);
  const modules = namespaces.map((namespace, index) => tracer.module(namespace, index ? specifiers[index].split('/').pop() : 'default'));
  probe.calls(modules[0], { spy: tracer.spy, real: tracer.real, subclass: tracer.subclass }, ...modules.slice(1));
  return { problems: tracer.problems, checked: tracer.checked };
}

async function run(job) {
  const probe = probes.get(job.name);
  if (job.page) (await import('@happy-dom/global-registrator')).GlobalRegistrator.register();
  for (const specifier of probe.after ?? []) await load(specifier);
  install();
  return job.calls ? checkCalls(job, probe) : checkLoad(job, probe);
}

const [job] = await once(process, 'message');
const result = await run(job).catch((error) => ({ problems: [`the probe stopped: ${error.message}`], checked: 0 }));
process.send(result, () => process.exit());
