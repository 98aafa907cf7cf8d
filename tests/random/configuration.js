// The manifest and compiler settings of a generated project.

/** The little of Node that projects use. The real typings take far longer to check than a project does. */
const NODE_TYPES = `declare var process: { env: Record<string, string | undefined> };
declare var __dirname: string;
declare function require(specifier: string): any;
interface ImportMeta { dirname: string }
declare module 'node:process' { export = process; }
declare module 'node:fs' { export function readdirSync(folder: string): string[]; }
`;

export function configuration({ flavour, isVerbatim, items, loader }, packages) {
  const isEsm = flavour.endsWith('esm');
  const hasDecorators = items.some((item) => item.isDecorated);
  const dependencies = Object.fromEntries(packages.map((name) => [name, '1.0.0']));
  const files = { 'package.json': { type: isEsm ? 'module' : 'commonjs', dependencies } };
  if (flavour.includes('-')) {
    const decorators = { experimentalDecorators: hasDecorators, emitDecoratorMetadata: hasDecorators };
    const compilerOptions = { strict: true, target: 'es2022', module: 'nodenext', verbatimModuleSyntax: isVerbatim, ...decorators };
    files['tsconfig.json'] = { compilerOptions, include: ['src', '*.d.ts'] };
    if (loader || items.some((item) => item.effect)) files['node.d.ts'] = NODE_TYPES;
  }
  if (flavour.startsWith('swc')) {
    const transform = { verbatimModuleSyntax: isVerbatim, legacyDecorator: hasDecorators, decoratorMetadata: hasDecorators };
    files['.swcrc'] = { jsc: { target: 'es2022', parser: { syntax: 'typescript', decorators: true }, transform }, module: { type: isEsm ? 'es6' : 'commonjs' } };
  }
  return Object.fromEntries(Object.entries(files).map(([path, value]) => [path, typeof value === 'string' ? value : JSON.stringify(value)]));
}
