// Holds the `thunks` of src/packages against the real packages. Run `npm ci` here and in tests/, then:
//
//     node tests/packages/cures.js BINARY [NAME…]
//
// Each folder in cures/ fails as it loads. After `fix --yes` it has to type-check, and to print what its expected.txt holds.

import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compile } from '../compile.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

function start(root) {
  const isTyped = fs.existsSync(join(root, 'tsconfig.json'));
  const errors = isTyped ? compile(fs.existsSync(join(root, '.swcrc')) ? 'swc' : 'tsc', root, join(root, 'dist')) : [];
  const { stdout, stderr } = spawnSync(process.execPath, [join(root, isTyped ? 'dist' : 'src', 'main.js')], { encoding: 'utf8' });
  fs.rmSync(join(root, 'dist'), { recursive: true, force: true });
  return { errors, stdout, stderr };
}

/** What went wrong, if anything. */
function test(binary, name, folder) {
  const root = join(folder, 'project');
  fs.cpSync(here(`cures/${name}`), root, { recursive: true });
  fs.symlinkSync(here('node_modules'), join(folder, 'node_modules'));
  const expected = fs.readFileSync(join(root, 'expected.txt'), 'utf8');
  if (start(root).stdout === expected) return 'it works before the fix';
  const fix = spawnSync(binary, ['fix', '--yes', '--allow-no-vcs'], { cwd: root, encoding: 'utf8' });
  const { errors, stdout, stderr } = start(root);
  return errors.length === 0 && stdout === expected ? null : [fix.stdout, fix.stderr, ...errors, stdout, stderr].join('\n');
}

const [binary, ...chosen] = process.argv.slice(2);
if (!binary) {
  console.error('usage: node tests/packages/cures.js BINARY [NAME…]');
  process.exit(2);
}
for (const name of chosen.length > 0 ? chosen : fs.readdirSync(here('cures'))) {
  const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'unsnarl-cure-')));
  const problem = test(resolve(binary), name, folder);
  console.log(problem ? `FAIL ${name}\n${problem}` : `ok   ${name}`);
  if (problem) process.exitCode = 1;
  fs.rmSync(folder, { recursive: true });
}
