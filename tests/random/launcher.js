// Runs commands from a small process of its own. Forking one that holds tsc takes longer than unsnarl does.
import { fork, spawnSync } from 'node:child_process';
import { once } from 'node:events';

let launcher;

/** Resolves to `{ status, stdout, stderr }`. One command at a time. */
export async function launch(command, args, cwd) {
  launcher ??= fork(import.meta.filename, { execArgv: [] });
  launcher.send({ command, args, cwd });
  const [result] = await once(launcher, 'message');
  return result;
}

if (import.meta.main) {
  process.on('message', ({ command, args, cwd }) => {
    const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, encoding: 'utf8' });
    process.send({ status, stdout, stderr: error?.message ?? stderr });
  });
}
