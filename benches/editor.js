// Times `unsnarl lsp` from an edit to its diagnostics, and follows its memory. Linux only, for the memory.
//
//     node benches/editor.js BINARY PROJECT FILE [EDITS]
//
// FILE has to be in a tangle. Each edit adds a comment above its text, so that its diagnostics move and are published again.

import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const [binary, project, file, edits = '1000'] = process.argv.slice(2);
if (!file) {
  console.error('usage: node benches/editor.js BINARY PROJECT FILE [EDITS]');
  process.exit(2);
}
const [uri, text] = [pathToFileURL(resolve(project, file)).href, readFileSync(resolve(project, file), 'utf8')];
const [server, messages] = [spawn(binary, ['lsp'], { stdio: ['pipe', 'pipe', 'inherit'] }), new EventEmitter()];

let unread = Buffer.alloc(0);
server.stdout.on('data', (chunk) => {
  unread = Buffer.concat([unread, chunk]);
  for (let head; (head = /^Content-Length: (\d+)\r\n\r\n/.exec(unread.toString('latin1', 0, 40))); ) {
    const end = head[0].length + Number(head[1]);
    if (unread.length < end) break;
    const message = JSON.parse(unread.toString('utf8', head[0].length, end));
    unread = unread.subarray(end);
    messages.emit(message.params?.uri ?? 'other', message);
  }
});

/** Sends a message, and gives the milliseconds until `answer` comes. */
async function send(message, answer) {
  const [body, start] = [JSON.stringify({ jsonrpc: '2.0', ...message }), performance.now()];
  server.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  if (answer) await once(messages, answer, { signal: AbortSignal.timeout(30_000) });
  return performance.now() - start;
}

const mebibytes = () => Math.round(Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${server.pid}/status`, 'utf8'))[1]) / 1024);

await send({ id: 1, method: 'initialize', params: { rootUri: pathToFileURL(resolve(project)).href, capabilities: {} } }, 'other');
await send({ method: 'initialized', params: {} });
const opening = await send({ method: 'textDocument/didOpen', params: { textDocument: { uri, languageId: 'typescript', version: 0, text } } }, uri);
const [times, memory] = [[], []];
for (let version = 1; version <= Number(edits); version += 1) {
  const contentChanges = [{ text: `// Edit ${version}.${'\n'.repeat(1 + (version % 2))}${text}` }];
  times.push(await send({ method: 'textDocument/didChange', params: { textDocument: { uri, version }, contentChanges } }, uri));
  if (version % Math.ceil(edits / 10) === 0) memory.push(mebibytes());
}
await send({ id: 2, method: 'shutdown' }, 'other');
await send({ method: 'exit' });

times.sort((a, b) => a - b);
const at = (share) => `${times[Math.ceil(times.length * share) - 1].toFixed(0)} ms`;
console.log(`first diagnostics ${opening.toFixed(0)} ms; after an edit: median ${at(0.5)}, 99th percentile ${at(0.99)}, worst ${at(1)}`);
console.log(`resident MiB at each tenth: ${memory.join(' ')}`);
