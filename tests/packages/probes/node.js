// Node's own modules.

export default {
  'node/assert': {
    calls(assert, { spy }) {
      assert(false);
      assert.strict.deepEqual({ make: spy() }, {});
      assert.throws(spy());
    },
  },
  'node/async_hooks': { calls: (hooks, { spy }) => new hooks.AsyncLocalStorage().run(1, spy()) },
  'node/buffer': { calls: (buffer) => buffer.Buffer.from('text').toString('hex') },
  'node/child_process': { calls: (child) => child.spawnSync(process.execPath, ['--version']) },
  'node/console': {},
  'node/crypto': {
    calls(crypto) {
      crypto.createHash('sha256').update('text').digest('hex');
      crypto.randomFillSync(new Uint8Array(16));
      crypto.randomUUID();
    },
  },
  'node/events': { calls: (events, { spy }) => new events.EventEmitter().on('tick', spy()).setMaxListeners(3).listenerCount('tick') },
  'node/fs': {
    calls(fs, { spy }) {
      fs.mkdirSync('made');
      fs.statSync('made').isDirectory();
      fs.readdirSync('.');
      fs.readdir('.', spy());
    },
  },
  'node/http': { calls: (http, { spy }) => http.createServer(spy()).on('close', spy()).address() },
  'node/https': { calls: (https) => new https.Agent({ keepAlive: true }) },
  'node/module': { calls: (module) => module.createRequire(import.meta.url) },
  'node/net': { calls: (net) => new net.BlockList().addSubnet('192.0.2.0', 24) },
  'node/os': { calls: (os) => [os.cpus(), os.tmpdir(), os.platform()] },
  'node/path': { calls: (path) => [path.join('a', 'b'), path.resolve('a'), path.posix.relative('a', 'b')] },
  'node/perf_hooks': { calls: (hooks) => hooks.performance.now() },
  'node/process': {},
  'node/querystring': { calls: (query, { spy }) => query.parse('a=%20', '&', '=', { decodeURIComponent: spy(String) }) },
  'node/readline': {},
  'node/stream': { calls: (stream, { spy }) => new stream.Transform({ transform: spy() }) },
  'node/timers': { calls: (timers, { spy }) => timers.setTimeout(spy(), 0) },
  'node/tty': { calls: (tty) => tty.isatty(1) },
  'node/url': { calls: (url) => [url.fileURLToPath(import.meta.url), url.pathToFileURL('a').toString()] },
  'node/util': {
    calls(util, { spy }) {
      util.promisify(spy());
      util.deprecate(spy(), 'old');
      util.inherits(spy(), spy());
      util.format('%j', { toJSON: spy() });
    },
  },
  'node/worker_threads': {},
  'node/zlib': { calls: (zlib) => zlib.gunzipSync(zlib.gzipSync('text')) },
};
