// Compiles a project's src/ into another folder with tsc or swc. As a command: compile.js tsc|swc PROJECT OUT.
import fs from 'node:fs';
import path from 'node:path';
import swc from '@swc/core';
import ts from 'typescript';

/** Parsing the standard library takes longer than all the rest. */
const libraries = new Map();
const GLOBALS = `
  declare var console: { log(...values: unknown[]): void };
  declare function watch(value: number): number;
  declare function watchLater(thunk: () => unknown): number;`;

/** Returns the type errors. */
export function compile(compiler, project, out) {
  const config = ts.readConfigFile(path.join(project, 'tsconfig.json'), ts.sys.readFile).config;
  const parsed = ts.parseJsonConfigFileContent(config, ts.sys, project);
  const source = path.join(project, 'src');
  const options = { ...parsed.options, lib: ['lib.es2022.d.ts'], types: [], skipLibCheck: true, noEmit: false, rootDir: source, outDir: out };
  const host = ts.createCompilerHost(options);
  const [read, globals] = [host.getSourceFile, path.join(project, 'test-globals.d.ts')];
  host.getSourceFile = (file, version) => {
    if (file === globals) return ts.createSourceFile(file, GLOBALS, version);
    if (!file.includes('/typescript/lib/')) return read(file, version);
    return libraries.get(file) ?? libraries.set(file, read(file, version)).get(file);
  };
  const program = ts.createProgram([...parsed.fileNames, globals], options, host);
  const errors = ts.getPreEmitDiagnostics(program).map((error) => `${error.file?.fileName}: TS${error.code} ${ts.flattenDiagnosticMessageText(error.messageText, ' ')}`);
  if (compiler === 'tsc') program.emit();
  else transpile(project, parsed.fileNames, source, out);
  return errors;
}

function transpile(project, files, source, out) {
  const options = { ...JSON.parse(fs.readFileSync(path.join(project, '.swcrc'), 'utf8')), swcrc: false };
  for (const file of files.filter((name) => !name.endsWith('.d.ts'))) {
    const target = path.join(out, path.relative(source, file)).replace(/\.tsx?$/, '.js');
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.writeFileSync(target, swc.transformFileSync(file, options).code);
  }
}

if (import.meta.main) {
  const [compiler, project, out] = process.argv.slice(2);
  const errors = compile(compiler, path.resolve(project), path.resolve(out));
  errors.forEach((error) => console.error(error));
  process.exitCode = errors.length ? 1 : 0;
}
