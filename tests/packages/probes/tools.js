// Configuration, logging, command lines and test runners.

import { writeFileSync } from 'node:fs';

export default {
  dotenv: {
    calls(dotenv) {
      writeFileSync('.env', 'A=1');
      dotenv.parse('B=1');
      dotenv.config();
    },
  },
  nconf: { calls: (nconf) => [nconf.env(), nconf.defaults({ a: 1 }), nconf.get('a')] },
  winston: {
    calls(winston, { spy }) {
      const format = winston.format.combine(winston.format(spy((info) => info))(), winston.format.printf(spy(() => 'text')));
      winston.createLogger({ format, transports: [new winston.transports.Console()] }).info('text');
    },
  },
  pino: { calls: (pino, { spy }) => pino({ mixin: spy(() => ({})) }, { write: () => {} }).child({ a: 1 }).info('text') },
  debug: { calls: (debug) => [debug.enable('a*'), debug('a').extend('b'), debug('a')('text')] },
  chalk: { calls: (chalk) => chalk.hex('#fff')('text') },
  picocolors: { calls: (colors) => colors.createColors(true).red('text') },
  commander: {
    calls(commander, { spy }) {
      new commander.Command().name('a').command('b').option('-n <n>', 'count', spy()).action(spy()).opts();
      commander.program.version('1').addOption(new commander.Option('-a').choices(['b']));
    },
  },
  yargs: { calls: (yargs, { spy }) => yargs([]).scriptName('a').option('b', { coerce: spy() }) },
  vitest: {
    // The runner has loaded it before any test does, so its timer is long past. `describe` and `test` only work in there.
    ignore: /^setTimeout$/,
    calls({ vi }, { spy }) {
      vi.fn(spy()).mockImplementation(spy());
      vi.spyOn({ run: spy() }, 'run').mockReturnValue(1);
      vi.hoisted(spy());
      vi.stubGlobal('a', 1);
    },
  },
  '@jest/globals': {
    // Jest's runtime answers for this module, with these parts.
    skip: ['.'],
    async standIn() {
      const [{ describe, test, beforeEach }, jest] = [await import('jest-circus'), await import('jest-mock')];
      return { describe, test, beforeEach, jest };
    },
    calls({ describe, test, beforeEach, jest }, { spy }) {
      describe('a', spy());
      describe.each([1])('b', spy());
      test('c', spy());
      beforeEach(spy());
      jest.fn(spy()).mockReturnValue(1);
      jest.spyOn({ run: spy() }, 'run');
    },
  },
  chai: { calls: (chai, { spy }) => [chai.use(spy()), chai.expect(spy()).to.throw(), chai.assert.equal(1, 2), chai.should()] },
  '@testing-library/react': { page: true, calls: (library, { spy }) => library.configure(spy(() => ({}))) },
  '@testing-library/jest-dom': { after: ['./probes/global-expect.js'] },
  'pino-http': {},
  'winston-transport': {},
  'strip-ansi': {},
  '@faker-js/faker': { load: ['@faker-js/faker/locale/de'] },
  'fs-extra': {
    calls(fs, { spy }) {
      for (const name of ['ensureDirSync', 'mkdirpSync', 'mkdirsSync', 'mkdirSync']) fs[name](name);
      fs.writeFileSync('a.json', '{}');
      for (const name of ['existsSync', 'pathExistsSync', 'readFileSync', 'readJSONSync']) fs[name]('a.json');
      fs.readJsonSync('a.json', { reviver: spy() });
      fs.readdirSync('.');
    },
  },
  glob: { calls: (glob, { spy }) => [glob.sync('*'), glob.globSync('**', { ignore: { ignored: spy() } })] },
  'fast-glob': { calls: (glob) => [glob.sync('*'), glob.globSync('**')] },
  minimatch: {},
  chokidar: {},
  rimraf: {},
};
