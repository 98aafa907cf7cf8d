#!/usr/bin/env node
// Starts the binary from this platform's package.
'use strict';

const { spawn } = require('node:child_process');

const TROUBLE = 2;
const platformPackage = `unsnarl-${process.platform}-${process.arch}`;

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(`error: ${message}`);
  process.exit(TROUBLE);
}

/** @returns {string} */
function findBinary() {
  try {
    return require.resolve(`${platformPackage}/unsnarl${process.platform === 'win32' ? '.exe' : ''}`);
  } catch {
    return fail(`${platformPackage} is not installed\n  help: install again without --omit=optional, or build unsnarl with cargo`);
  }
}

const binary = findBinary();
const child = spawn(binary, process.argv.slice(2), { stdio: 'inherit' });
// The binary decides how to end, so that an interrupt never leaves a change half written.
for (const signal of /** @type {const} */ (['SIGINT', 'SIGTERM', 'SIGHUP'])) process.on(signal, () => child.kill(signal));
child.on('error', (error) => fail(`cannot start ${binary}: ${error.message}\n  help: build unsnarl for this system with cargo`));
child.on('exit', (code, signal) => {
  if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
  process.exitCode = code ?? TROUBLE;
});
