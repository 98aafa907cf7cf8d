// Tries unsnarl on random projects: main.js BINARY FIRST_SEED COUNT. See docs/safety.md.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import os from 'node:os';
import path from 'node:path';
import { generate, kindsIn } from './generate.js';
import { Violation, checkLaws } from './laws.js';
import { render } from './render.js';
import { shrink } from './shrink.js';

/** Node never frees an ES module, so each batch gets a process of its own. */
const BATCH = 250;
const [binary, first, count] = [path.resolve(process.argv[2]), Number(process.argv[3]), Number(process.argv[4])];

async function violationIn(project, onSuccess) {
  try {
    const seen = await checkLaws(binary, project);
    onSuccess?.(seen);
  } catch (error) {
    if (error instanceof Violation) return error;
    throw error;
  }
}

async function runBatch() {
  const seen = [];
  for (let seed = first; seed < first + count; seed++) {
    const project = generate(seed);
    seen.push(...kindsIn(project).map((kind) => `kind ${kind}`));
    const violation = await violationIn(project, (labels) => seen.push(...labels));
    if (!violation) continue;
    seen.push('violation', `violation of "${violation.law.replace(/ after fix.*/, '')}"`);
    console.log(`seed ${seed} (${project.flavour}) ${violation.message.split('\n')[0]}`);
    // Shrinking takes many runs, so it is done when a seed is asked for alone.
    if (count > 1) continue;
    const smallest = await shrink(project, async (smaller) => (await violationIn(smaller))?.law === violation.law);
    console.log((await violationIn(smallest)).message);
    for (const [file, text] of Object.entries(render(smallest).files)) console.log(`--- ${file}\n${text.trimEnd()}`);
  }
  process.send(seen, () => process.exit());
}

async function runAll() {
  const workers = os.availableParallelism();
  const size = Math.min(BATCH, Math.ceil(count / workers));
  const tally = new Map();
  let next = first;
  const work = async () => {
    while (next < first + count) {
      const seeds = [next, Math.min(size, first + count - next)];
      next += size;
      const child = fork(import.meta.filename, [binary, ...seeds], { execArgv: ['--no-warnings', '--js-defer-import-eval'] });
      const [seen] = await Promise.race([once(child, 'message'), once(child, 'exit').then(() => [['violation']])]);
      for (const label of seen) tally.set(label, (tally.get(label) ?? 0) + 1);
    }
  };
  await Promise.all(Array.from({ length: workers }, work));
  for (const [label, times] of [...tally].sort(([a], [b]) => a.localeCompare(b))) console.log(`${String(times).padStart(6)}  ${label}`);
  process.exitCode = tally.has('violation') ? 1 : 0;
}

await (process.send ? runBatch() : runAll());
