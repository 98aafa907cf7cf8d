// What must hold of unsnarl on any project, with Node as the judge.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Build } from './oracle.js';
import { render } from './render.js';

/** Each seed also tries one of these alone, since the planner would seldom choose the rarer ones. */
const STRATEGIES = [
  'type-only', 'direct-import', 'extract-shared', 'lazy-require', 'metadata-alias',
  'instanceof-brand', 'setup-function', 'reorder-entry', 'dynamic-import', 'import-defer',
];

export class Violation extends Error {
  constructor(law, detail) {
    super(`${law}: ${detail}`);
    this.law = law;
  }
}

function law(name, holds, detail) {
  if (!holds) throw new Violation(name, detail);
}

/** Throws a Violation, or returns what came up. */
export async function checkLaws(binary, project) {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'unsnarl-random-')));
  try {
    return await new Trial(binary, project, path.join(scratch, 'project')).run();
  } finally {
    fs.rmSync(scratch, { recursive: true });
  }
}

class Trial {
  constructor(binary, project, folder) {
    Object.assign(this, { binary, project, folder }, render(project));
    this.entry = Object.keys(this.files).find((file) => file.startsWith('src/main.'));
  }

  write() {
    fs.rmSync(this.folder, { recursive: true, force: true });
    fs.mkdirSync(path.join(this.folder, 'src'), { recursive: true });
    for (const [file, text] of Object.entries(this.files)) fs.writeFileSync(path.join(this.folder, file), text);
  }

  unsnarl(...args) {
    const { status, stdout, stderr } = spawnSync(this.binary, [...args, '--entry', this.entry], { cwd: this.folder, encoding: 'utf8' });
    law('runs', status === 0 || status === 1, `${args.join(' ')} exits ${status}: ${stderr}`);
    return stdout;
  }

  async observe() {
    const build = new Build(this.folder, this.project.flavour);
    const firsts = new Map();
    for (const source of fs.readdirSync(path.join(this.folder, 'src')).map((name) => `src/${name}`)) firsts.set(source, await build.load(source));
    return { build, firsts, program: firsts.get(this.entry), tangles: JSON.parse(this.unsnarl('check', '--format', 'json')).tangles };
  }

  async run() {
    this.write();
    const before = await this.observe();
    if (before.build.typeErrors.length) return ['ill-typed'];
    await this.checkVerdicts(before);
    const seen = [`flavour ${this.project.flavour}`, `verdict ${before.tangles[0]?.verdict ?? 'none'}`];
    if (!before.tangles.length) return seen;
    const offered = JSON.parse(this.unsnarl('plan', '--format', 'json', ...STRATEGIES.flatMap((name) => ['--strategy', name]))).tangles;
    const alone = offered.flatMap(({ options }) => options).filter(({ strategies }) => strategies.length === 1).map(({ strategies }) => strategies[0]);
    const rarest = STRATEGIES.filter((name) => alone.includes(name)).slice(-3);
    seen.push(...(await this.checkFix(before, [])));
    if (rarest.length) {
      const strategy = rarest[this.project.seed % 7 % rarest.length];
      this.write();
      seen.push(...(await this.checkFix(before, ['--strategy', strategy, ...(strategy === 'dynamic-import' ? ['--risky'] : [])])));
    }
    return seen;
  }

  async checkVerdicts({ build, firsts, program, tangles }) {
    const verdicts = tangles.map(({ verdict }) => verdict);
    // A hazard on a path that may not be taken is reported, but not as certain.
    const isExcused = this.hasOpenCondition && tangles.some(({ hazards }) => hazards.length > 0);
    const outcome = program.error ?? program.output;
    if (verdicts.includes('broken')) law('broken is broken', !program.works || !(await build.loadAndUseAll(this.entry)).works, outcome);
    else law('a failure is found', program.works || isExcused, outcome);
    for (const { verdict, files, failsFirst } of tangles) {
      for (const file of files) {
        const { error } = firsts.get(file);
        if (failsFirst.includes(file)) law('failsFirst fails', error, file);
        else law('failsFirst is complete', !error || isExcused, `${file}: ${error}`);
        if (verdict === 'harmless' && verdicts.every((other) => other === 'harmless') && program.works) {
          const later = await build.load(file, this.entry);
          law('harmless is harmless', later.works, `${file}: ${later.error ?? later.output}`);
        }
      }
    }
  }

  async checkFix(before, flags) {
    const printed = this.unsnarl('fix', '--yes', '--allow-no-vcs', ...flags);
    const used = STRATEGIES.filter((name) => printed.split('\n').some((line) => /\((safe|risky)\)$/.test(line) && line.includes(name)));
    if (!used.length) return [];
    const after = await this.observe();
    const named = (name) => `${name} after fix ${flags.join(' ')}`.trim();
    law(named('it compiles'), !after.build.typeErrors.length, after.build.typeErrors[0]);
    if (before.program.works) {
      law(named('it still works'), after.program.works, after.program.error ?? after.program.output);
      law(named('it prints the same'), flags.includes('--risky') || after.program.output === before.program.output, after.program.output);
    }
    for (const [file, was] of before.firsts) {
      const now = after.firsts.get(file);
      law(named('no file starts to throw'), was.error || !now.error, `${file}: ${now.error}`);
      const lost = was.error || !before.program.works ? [] : was.exports.filter((name) => !now.exports.includes(name));
      law(named('exports are kept'), !lost.length, `${file}: ${lost}`);
    }
    await this.checkVerdicts(after).catch((error) => law(named(error.law ?? 'the oracle'), false, error.message));
    law(named('a second run changes nothing'), this.unsnarl('fix', '--dry-run', ...flags) === '', 'it does');
    return [...used.map((name) => `strategy ${name}`), ...(!before.program.works && after.program.works ? ['cured'] : [])];
  }
}
