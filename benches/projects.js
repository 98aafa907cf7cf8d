// Synthetic projects for the benchmarks. Each maker returns the path of a file that is in a tangle.
import fs from 'node:fs';
import path from 'node:path';

const PACKAGE_SIZE = 100;
const TSCONFIG = { compilerOptions: { strict: true, target: 'es2022', module: 'nodenext' } };

function write(folder, file, text) {
  fs.mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
  fs.writeFileSync(path.join(folder, file), text);
}

/** A module of about 1.5 kB, which reads `atLoad` while it loads and `later` only in a method. */
function moduleText(id, atLoad, later) {
  const imports = [...atLoad.map((other) => [`LIMIT_${other}`, other]), ...later.map((other) => [`Service${other}`, other])];
  const methods = Array.from({ length: 8 }, (_, index) => `
  /** Totals the rows that pass test ${index}. */
  total${index}(rows: Row[]): number {
    return rows.filter((row) => row.size > ${index}).reduce((sum, row) => sum + row.size, 0);
  }
`);
  return `${imports.map(([name, other]) => `import { ${name} } from './m${other}.js';`).join('\n')}

interface Row {
  size: number;
}

export const LIMIT_${id} = ${[id, ...atLoad.map((other) => `LIMIT_${other}`)].join(' + ')};

export class Service${id} {
  peers(): object[] {
    return [${later.map((other) => `new Service${other}()`).join(', ')}];
  }
${methods.join('')}}
`;
}

/** A workspace of packages of 100 files, each with one cycle of ten. */
export function workspace(folder, files) {
  write(folder, 'package.json', JSON.stringify({ workspaces: ['packages/*'] }));
  for (let number = 0; number < files / PACKAGE_SIZE; number++) {
    const home = `packages/p${number}`;
    write(folder, `${home}/package.json`, JSON.stringify({ name: `p${number}`, type: 'module', main: `src/m${PACKAGE_SIZE - 1}.js` }));
    write(folder, `${home}/tsconfig.json`, JSON.stringify(TSCONFIG));
    for (let id = 0; id < PACKAGE_SIZE; id++) {
      const earlier = [...new Set([id - 1, id >> 1, id >> 2])].filter((other) => other >= 0 && other < id);
      write(folder, `${home}/src/m${id}.ts`, moduleText(id, earlier.slice(0, 1), id === 0 ? [9] : earlier.slice(1)));
    }
  }
  return 'packages/p0/src/m0.ts';
}

/** One tangle: every file reads two earlier ones at load, and every twentieth uses a later one in a method. */
export function tangle(folder, files) {
  write(folder, 'package.json', JSON.stringify({ type: 'module', main: `src/m${files - 1}.js` }));
  write(folder, 'tsconfig.json', JSON.stringify(TSCONFIG));
  for (let id = 0; id < files; id++) {
    const earlier = [...new Set([id - 1, id >> 1])].filter((other) => other >= 0 && other < id);
    write(folder, `src/m${id}.ts`, moduleText(id, earlier, id % 20 === 0 ? [Math.min(id + 30, files - 1)] : []));
  }
  return 'src/m0.ts';
}
