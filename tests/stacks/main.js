// Holds what unsnarl knows of each stack against the real tool. Run `npm ci` here and in tests/, then:
//
//     node tests/stacks/main.js BINARY [NAME…]
//     node tests/stacks/main.js --tools-only [NAME…]
//
// Each folder in projects/ has a cycle that fails as it loads. Where a package.json has a `main` that nothing starts, it is a
// decoy: it enters the cycle from the side that works, so a guessed entry cannot pass. A project's case.json holds:
//
//     summary   what has to be known to find the fault
//     run       the shell command that builds and starts the project with the real tool
//     fails     a pattern for what that prints today
//     verdict, site, first   what `check` has to report
//     cured     a pattern for what `run` prints after `fix --yes`, or null if no safe cure is expected
//     links     the links that the package manager would make, as { path: target }, both from the project's root

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const MODULES = here('node_modules');
const PINNED_NODE = here('../node_modules/node/bin');
const WORKERS = 2;
const TIMEOUT_MS = 240_000;

/** What the tools write. A real project would ignore it too. */
const IGNORED = 'node_modules dist build out storybook-static .angular .astro .docusaurus .expo .next .nuxt .nx .output .react-router .svelte-kit';

// The packages `bun` and `deno` put their binaries in place with install scripts, which are switched off.
const platformFolders = (scope, tail) => fs.readdirSync(join(MODULES, scope)).map((name) => join(MODULES, scope, name, tail));

const ENV = {
  ...process.env,
  PATH: [PINNED_NODE, ...platformFolders('@oven', 'bin'), ...platformFolders('@deno', '.'), join(MODULES, '.bin'), process.env.PATH].join(delimiter),
  CI: 'true',
  NO_COLOR: '1',
  ASTRO_TELEMETRY_DISABLED: '1',
  DENO_NO_UPDATE_CHECK: '1',
  DO_NOT_TRACK: '1',
  EXPO_NO_TELEMETRY: '1',
  EXPO_OFFLINE: '1',
  NEXT_TELEMETRY_DISABLED: '1',
  NG_CLI_ANALYTICS: 'false',
  NO_UPDATE_NOTIFIER: '1',
  NUXT_TELEMETRY_DISABLED: '1',
  NX_DAEMON: 'false',
  NX_NO_CLOUD: 'true',
  STORYBOOK_DISABLE_TELEMETRY: '1',
  npm_config_update_notifier: 'false',
};

const readJson = (path) => JSON.parse(fs.readFileSync(path, 'utf8'));

function link(target, path) {
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.symlinkSync(target, path);
}

async function exec(cwd, command, ...args) {
  // A process group of its own lets a timeout end the tool's workers too. The tools' caches go with the copy.
  const child = spawn(command, args, { cwd, env: { ...ENV, TMPDIR: dirname(cwd) }, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  const timer = setTimeout(() => process.kill(-child.pid, 'SIGKILL'), TIMEOUT_MS);
  let [stdout, stderr] = ['', ''];
  child.stdout.on('data', (chunk) => (stdout += chunk));
  child.stderr.on('data', (chunk) => (stderr += chunk));
  const [status, signal] = await once(child, 'close').finally(() => clearTimeout(timer));
  return { status, stdout, output: stripVTControlCharacters(`${stdout}${stderr}${signal ?? ''}`) };
}

function demand(holds, complaint, output) {
  if (!holds) throw new Error(`${complaint}\n${output.trimEnd().split('\n').slice(-60).join('\n')}`);
}

async function setUp(name, root) {
  fs.cpSync(here(`projects/${name}`), root, { recursive: true });
  fs.rmSync(join(root, 'case.json'));
  fs.writeFileSync(join(root, '.gitignore'), `${IGNORED.replaceAll(' ', '\n')}\n`);
  const commit = 'git -c user.name=test -c user.email=test@example.com -c commit.gpgsign=false commit -qm start';
  const git = await exec(root, 'sh', '-c', `git init -q && git add . && ${commit}`);
  demand(git.status === 0, 'git failed', git.output);

  // The project gets a node_modules of its own, since tools write there. What it does not declare is found one folder up.
  link(MODULES, join(root, '../node_modules'));
  const manifest = fs.existsSync(join(root, 'package.json')) ? readJson(join(root, 'package.json')) : {};
  for (const dependency of Object.keys({ ...manifest.dependencies, ...manifest.devDependencies })) {
    if (fs.existsSync(join(MODULES, dependency))) link(join(MODULES, dependency), join(root, 'node_modules', dependency));
  }
}

/** The links last only while the tool runs, so unsnarl has to learn them from the manifests, as in a fresh clone. */
async function runTool(root, { run, links = {} }) {
  for (const [path, target] of Object.entries(links)) link(join(root, target), join(root, path));
  const result = await exec(root, 'sh', '-c', run);
  for (const path of Object.keys(links)) fs.unlinkSync(join(root, path));
  return result;
}

async function test(binary, name, root) {
  const expected = readJson(here(`projects/${name}/case.json`));
  const { fails, verdict, site, first, cured } = expected;
  await setUp(name, root);

  const before = await runTool(root, expected);
  demand(new RegExp(fails).test(before.output), `the tool does not print /${fails}/`, before.output);
  if (!binary) return;

  const check = await exec(root, binary, 'check', '--format', 'json');
  demand(check.stdout.startsWith('{'), 'check prints no report', check.output);
  const { tangles, unresolved } = JSON.parse(check.stdout);
  demand(unresolved.length === 0, 'check leaves imports unresolved', unresolved.map((each) => JSON.stringify(each)).join('\n'));
  const found = tangles.flatMap((tangle) => tangle.hazards.map((hazard) => `${tangle.verdict} at ${hazard.file}:${hazard.line} from ${hazard.first}`));
  const wanted = `${verdict} at ${site} from ${first}`;
  demand(found.includes(wanted), `check does not report ${wanted}`, `it reports ${found.join(', ') || 'no hazard'}`);
  if (cured === null) return;

  const fix = await exec(root, binary, 'fix', '--yes');
  const after = await runTool(root, expected);
  demand(after.status === 0 && new RegExp(cured).test(after.output), `after fix, the tool fails or does not print /${cured}/`, fix.output + after.output);
}

const [target, ...chosen] = process.argv.slice(2);
if (!target || !fs.existsSync(PINNED_NODE)) {
  console.error(target ? 'run `npm ci --prefix tests` first' : 'usage: node tests/stacks/main.js BINARY|--tools-only [NAME…]');
  process.exit(2);
}
const binary = target === '--tools-only' ? null : resolve(target);
const queue = chosen.length > 0 ? chosen : fs.readdirSync(here('projects'));

async function work() {
  for (let name = queue.shift(); name; name = queue.shift()) {
    const start = Date.now();
    const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'unsnarl-stack-')));
    const root = join(folder, 'project');
    const error = await test(binary, name, root).catch((caught) => caught);
    console.log(`${error ? 'FAIL' : 'ok  '} ${name.padEnd(16)} ${((Date.now() - start) / 1000).toFixed(1).padStart(5)} s`);
    if (error) {
      console.log(`${error.message}\nthe copy is kept in ${root}`.replace(/^/gm, '     '));
      process.exitCode = 1;
    } else {
      fs.rmSync(folder, { recursive: true });
    }
  }
}

await Promise.all(Array.from({ length: WORKERS }, work));
