// Builds the launcher's tarball and this platform's into a folder.
'use strict';

const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const PLATFORMS = ['darwin-arm64', 'darwin-x64', 'linux-arm64', 'linux-x64', 'win32-x64'];
const repository = path.dirname(__dirname);
const binaryName = process.platform === 'win32' ? 'unsnarl.exe' : 'unsnarl';

/**
 * @param {string} key
 * @returns {string | undefined}
 */
function fromCargoManifest(key) {
  return fs.readFileSync(path.join(repository, 'Cargo.toml'), 'utf8').match(new RegExp(`^${key} = "(.*)"`, 'm'))?.[1];
}

/** @returns {string} */
function buildBinary() {
  const cargo = ['build', '--release', '--locked', '--message-format=json-render-diagnostics'];
  const messages = execFileSync('cargo', cargo, { cwd: repository, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'], maxBuffer: 1 << 28 });
  return messages.trim().split('\n').map((line) => JSON.parse(line)).find((message) => message.executable).executable;
}

/**
 * @param {string} destination
 * @param {object} fields What package.json has besides the fields that all the packages share.
 * @param {Record<string, string>} files Where to copy each file from, by its name in the package.
 */
function pack(destination, fields, files) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'unsnarl-pack-'));
  const shared = Object.fromEntries(['version', 'description', 'license'].map((key) => [key, fromCargoManifest(key)]));
  try {
    fs.writeFileSync(path.join(folder, 'package.json'), JSON.stringify({ ...fields, ...shared }, null, 2));
    for (const [name, source] of Object.entries({ ...files, LICENSE: path.join(repository, 'LICENSE') })) fs.copyFileSync(source, path.join(folder, name));
    execFileSync('npm', ['pack', '--silent', '--pack-destination', destination], { cwd: folder, stdio: 'inherit', shell: process.platform === 'win32' });
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

const platform = `${process.platform}-${process.arch}`;
if (process.argv.length !== 3 || !PLATFORMS.includes(platform)) {
  console.error(`usage: npm/pack DIR, on one of ${PLATFORMS.join(', ')}`);
  process.exit(2);
}
const destination = path.resolve(process.argv[2]);
fs.mkdirSync(destination, { recursive: true });

// UNSNARL_BINARY names a binary that is already built.
const binary = process.env.UNSNARL_BINARY ?? buildBinary();
pack(destination, { name: `unsnarl-${platform}`, os: [process.platform], cpu: [process.arch], preferUnplugged: true }, { [binaryName]: binary });

const optionalDependencies = Object.fromEntries(PLATFORMS.map((name) => [`unsnarl-${name}`, fromCargoManifest('version')]));
pack(
  destination,
  { name: 'unsnarl', bin: { unsnarl: 'launcher.js' }, engines: { node: '>=18' }, optionalDependencies },
  { 'launcher.js': path.join(__dirname, 'launcher.js'), 'README.md': path.join(repository, 'README.md') },
);
