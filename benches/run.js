// Times target/release/unsnarl beside rev-dep: on the folders given, or else on synthetic projects.
// See docs/performance.md. Linux only, since GNU time measures the memory.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { tangle, workspace } from './projects.js';

const ROUNDS = Number(process.env.ROUNDS ?? 5);
const unsnarl = process.env.UNSNARL_BINARY ?? path.join(import.meta.dirname, '../target/release/unsnarl');
const peer = path.join(import.meta.dirname, `node_modules/@rev-dep/${process.platform}-${process.arch}/bin/rev-dep`);
const COMMANDS = {
  peer: [peer, 'circular', '--ignore-type-imports', '--algorithm', 'SCC'],
  check: [unsnarl, 'check', '--format', 'json'],
  fix: [unsnarl, 'fix', '--dry-run'],
  page: [unsnarl, 'plan', '--format', 'html'],
};
const env = { ...process.env, DO_NOT_TRACK: '1', REV_DEP_TELEMETRY_OFF: 'true' };

function measure(name, folder) {
  const started = performance.now();
  const { status, stderr } = spawnSync('/usr/bin/time', ['-f', '%M', ...COMMANDS[name]], { cwd: folder, env, encoding: 'utf8', stdio: ['ignore', 'ignore', 'pipe'], maxBuffer: 1 << 28 });
  // rev-dep's exit code is its count of cycles.
  if (name === 'peer' ? !fs.existsSync(peer) : status > 1 || status === null) throw new Error(`${name} failed in ${folder}: ${stderr}`);
  return { ms: performance.now() - started, mebibytes: Number(stderr.trim().split('\n').at(-1)) / 1024 };
}

/** The commands take turns, after one round that warms the file cache. */
function report(title, folder, names) {
  const rounds = Array.from({ length: ROUNDS + 1 }, () => Object.fromEntries(names.map((name) => [name, measure(name, folder)]))).slice(1);
  const median = (name, key) => rounds.map((round) => round[name][key]).sort((a, b) => a - b)[ROUNDS >> 1];
  const cells = names.map((name) => `${name} ${median(name, 'ms').toFixed(0)} ms ${median(name, 'mebibytes').toFixed(0)} MiB`);
  console.log(`${title}: ${cells.join(', ')}`);
}

const folders = process.argv.slice(2);
for (const folder of folders) report(folder, folder, ['peer', 'check', 'fix']);
if (!folders.length) {
  const projects = [[tangle, 2_000], [workspace, 1_000], [workspace, 10_000], [workspace, 100_000]];
  for (const [make, files] of projects) {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'unsnarl-bench-'));
    try {
      const tangledFile = make(folder, files);
      report(`${make.name} of ${files} files`, folder, Object.keys(COMMANDS));
      spawnSync(process.execPath, [path.join(import.meta.dirname, 'editor.js'), unsnarl, folder, tangledFile, '50'], { stdio: 'inherit' });
    } finally {
      fs.rmSync(folder, { recursive: true });
    }
  }
}
