// A module that loads every file in src/plugins, and so notices a new one.

/** A loader of the `kind` that `prints` each file's name, or that `throws` at one which it has no settings for. */
export function folderLoader(kind, plugins, { isEsm, isCommonJs, take, typed }) {
  const settings = plugins.map((id) => `'m${id}.js': { rank: ${id} }`).join(', ');
  return `${take('{ readdirSync }', 'node:fs')}

const settings${typed(': Record<string, { rank: number }>')} = { ${settings} };

${isCommonJs ? '' : 'export '}${isEsm ? 'async ' : ''}function loadPlugins() {
  for (const file of readdirSync(\`\${${isEsm ? 'import.meta.dirname' : '__dirname'}}/plugins\`).sort()) {
    ${isEsm ? 'await import' : 'require'}(\`./plugins/\${file}\`);
    console.log('plugin', ${kind === 'prints' ? 'file' : 'settings[file].rank'});
  }
}
${isCommonJs ? 'exports.loadPlugins = loadPlugins;\n' : ''}`;
}
