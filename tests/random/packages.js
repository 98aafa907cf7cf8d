// The fake packages in a project's node_modules, and the true facts about them for its unsnarl.toml.

/** Each export is `[its code, its type, its facts]`. `skip` and `callUnseen` are the oracle's. */
export const PACKAGES = {
  'fake-ledger': {
    setup: 'const issued = [];',
    exports: {
      ticket: ['(name, value) => (issued.push(name), value)', '(name: string, value: number) => number', '{ writes = "package" }'],
      tickets: ['() => issued.join()', '() => string', '{ reads = "package" }'],
    },
  },
  'fake-catalog': {
    setup: 'const byKey = new Map();',
    exports: {
      model: ['(key, value) => (byKey.set(key, value), value)', '(key: string, value: number) => number', '{ writes = "package", key = "0" }'],
      models: ['() => [...byKey.keys()].sort().join()', '() => string', '{ reads = "package" }'],
    },
  },
  'fake-toolkit': {
    exports: {
      build: ['(value) => value + 1', '(value: number) => number', '{}'],
      attempt: ['(callback) => callUnseen(callback)', '(callback: () => number) => number', '{ calls = "0" }'],
      shelve: ['(callback) => skip(callback)', '(callback: () => number) => number', '{}'],
    },
  },
  'fake-banner': {
    setup: "console.log('banner loaded');",
    load: '{ writes = "outside" }',
    exports: { pad: ['(value) => value + 2', '(value: number) => number', '{}'] },
  },
  'fake-schema': {
    exports: {
      field: ['(value) => ({ size: () => (value?.read ? value.read() : value) })', '(value: number | { read(): number }) => { size(): number }', '{}'],
      lazy: ['(read) => ({ read })', '(read: () => number) => { read(): number }', '{}'],
    },
    moreFacts: 'calls."field().size" = { may-call = "held" }\nthunks = [{ calls = "field", at = "0", with = "lazy", any-value = true }]\n',
  },
};

export function packageFiles(names, described, { isEsm, isTyped }) {
  const files = {};
  for (const name of names) {
    const { setup = '', load = '{}', exports, moreFacts = '' } = PACKAGES[name];
    const lines = (write) => Object.entries(exports).map(([key, parts]) => `${write(key, ...parts)}\n`).join('');
    const code = `${setup}\n${lines((key, value) => `${isEsm ? 'export const ' : 'exports.'}${key} = ${value};`)}`;
    const isDescribed = described.includes(name);
    files[`node_modules/${name}/package.json`] = JSON.stringify({ name, version: '1.0.0', type: isEsm ? 'module' : 'commonjs', main: 'index.js' });
    files[`node_modules/${name}/index.js`] = isDescribed ? code.replace('callUnseen(callback)', 'callback()') : code;
    if (isTyped) files[`node_modules/${name}/index.d.ts`] = lines((key, _value, type) => `export const ${key}: ${type};`);
    if (!isDescribed) continue;
    files['unsnarl.toml'] ??= '';
    files['unsnarl.toml'] += `[packages."${name}"]\nload."." = ${load}\n${lines((key, _value, _type, facts) => `calls."${key}" = ${facts}`)}${moreFacts}`;
  }
  return files;
}
