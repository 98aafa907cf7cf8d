// What must hold of unsnarl on any project, with Node as the judge.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { lastingComments } from './comments.js';
import { launch } from './launcher.js';
import { Build } from './oracle.js';
import { render } from './render.js';

/** Each seed also tries one of these alone, since the planner would seldom choose the rarer ones. */
const STRATEGIES = [
  'type-only', 'direct-import', 'extract-shared', 'lazy-require', 'metadata-alias',
  'instanceof-brand', 'setup-function', 'reorder-entry', 'dynamic-import', 'import-defer', 'exports-first', 'defer-read', 'lazy-reference',
  'inject',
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
  /** What was seen of each state of the sources, since two fixes often write the same. */
  #observed = new Map();

  constructor(binary, project, folder) {
    Object.assign(this, { binary, project, folder }, render(project));
    this.entry = Object.keys(this.files).find((file) => file.startsWith('src/main.'));
  }

  write() {
    fs.rmSync(this.folder, { recursive: true, force: true });
    for (const [file, text] of Object.entries(this.files)) {
      fs.mkdirSync(path.join(this.folder, file, '..'), { recursive: true });
      fs.writeFileSync(path.join(this.folder, file), text);
    }
  }

  async unsnarl(...args) {
    const { status, stdout, stderr } = await launch(this.binary, [...args, '--entry', this.entry], this.folder);
    law('runs', status === 0 || status === 1, `${args.join(' ')} exits ${status}: ${stderr}`);
    return stdout;
  }

  async observe() {
    const sources = fs.globSync('**/*.[jt]s', { cwd: path.join(this.folder, 'src') }).map((name) => `src/${name}`).sort();
    const texts = sources.map((source) => fs.readFileSync(path.join(this.folder, source), 'utf8'));
    const state = JSON.stringify([sources, texts]);
    if (this.#observed.has(state)) return this.#observed.get(state);
    const { tangles } = JSON.parse(await this.unsnarl('check', '--format', 'json'));
    const build = new Build(this.folder, this.project.flavour, this.duties.flatMap(({ needs }) => needs ?? []));
    // Of a project that never had a tangle, no law asks about any file but the entry.
    const wanted = tangles.length || this.#observed.size ? sources : [this.entry];
    const firsts = new Map();
    for (const source of wanted) firsts.set(source, await build.load([source]));
    return this.#observed.set(state, { build, firsts, program: firsts.get(this.entry), tangles, text: texts.join('\n') }).get(state);
  }

  async run() {
    this.write();
    const before = await this.observe();
    if (before.build.typeErrors.length) return ['ill-typed'];
    await this.checkVerdicts(before);
    const seen = [`flavour ${this.project.flavour}`, `verdict ${before.tangles[0]?.verdict ?? 'none'}`];
    if (!before.tangles.length) return seen;
    const strategy = this.project.aim ?? (await this.rareStrategy());
    seen.push(...(await this.checkFix(before, [])));
    if (strategy) {
      this.write();
      seen.push(...(await this.checkFix(before, ['--strategy', strategy, ...(strategy === 'dynamic-import' ? ['--risky'] : [])])));
    }
    return seen;
  }

  async rareStrategy() {
    const offered = JSON.parse(await this.unsnarl('plan', '--format', 'json', ...STRATEGIES.flatMap((name) => ['--strategy', name]))).tangles;
    const alone = offered.flatMap(({ options }) => options).filter(({ strategies }) => strategies.length === 1).map(({ strategies }) => strategies[0]);
    const rarest = STRATEGIES.filter((name) => alone.includes(name)).slice(-3);
    return rarest[this.project.seed % 7 % rarest.length];
  }

  async checkVerdicts({ build, firsts, program, tangles }, isDeferred = false) {
    const verdicts = tangles.map(({ verdict }) => verdict);
    // A hazard on a path that may not be taken, or behind an `import()`, is reported, but not as certain.
    const isExcused = (this.hasOpenCondition || isDeferred) && tangles.some(({ hazards }) => hazards.length > 0);
    // A verdict takes it that an unknown package does not call what it is handed.
    const seenLoad = (...sources) => build.load(sources, { skipsUnseen: true });
    const outcome = program.error ?? program.output;
    if (verdicts.includes('broken')) law('broken is broken', !program.works || !(await build.loadAndUseAll(this.entry)).works, outcome);
    else law('a failure is found', program.works || isExcused || (await seenLoad(this.entry)).works, outcome);
    for (const { verdict, files, failsFirst } of tangles) {
      for (const file of files) {
        const { error } = firsts.get(file);
        if (failsFirst.includes(file)) law('failsFirst fails', error, file);
        else law('failsFirst is complete', !error || isExcused || !(await seenLoad(file)).error, `${file}: ${error}`);
        if (verdict === 'harmless' && verdicts.every((other) => other === 'harmless') && program.works) {
          const later = await seenLoad(file, this.entry);
          law('harmless is harmless', later.works, `${file}: ${later.error ?? later.output}`);
        }
      }
    }
  }

  /** What the entry's modules say binds, even where a crash used to keep it from running. */
  async checkDuties(before, after, named) {
    const reached = before.build.reachedFrom(this.entry);
    for (const { file, prints, needs } of this.duties.filter((duty) => reached.has(before.build.compiled(duty.file)))) {
      if (prints) law(named('a cured program does everything that its statements say'), after.program.output.includes(prints), `${file}: ${prints}`);
      if (!needs) continue;
      const { error, output } = await after.build.load([this.entry], { without: needs });
      law(named('it still refuses to start'), error?.includes(needs) && !output.includes('started'), `${file}: ${needs}`);
    }
  }

  async checkFix(before, flags) {
    const printed = await this.unsnarl('fix', '--yes', '--allow-no-vcs', ...flags);
    const used = STRATEGIES.filter((name) => printed.split('\n').some((line) => /\((safe|risky)\)$/.test(line) && line.includes(name)));
    if (!used.length) return [];
    const after = await this.observe();
    const named = (name) => `${name} after fix ${flags.join(' ')}`.trim();
    law(named('it compiles'), !after.build.typeErrors.length, after.build.typeErrors[0]);
    for (const comment of lastingComments(before.text)) law(named('no comment is lost'), after.text.includes(comment), comment);
    if (before.program.works) {
      law(named('it still works'), after.program.works, after.program.error ?? after.program.output);
      law(named('it prints the same'), flags.includes('--risky') || after.program.output === before.program.output, after.program.output);
    }
    if (after.program.works && !flags.includes('--risky')) await this.checkDuties(before, after, named);
    for (const [file, was] of before.firsts) {
      const now = after.firsts.get(file);
      law(named('no file starts to throw'), was.error || !now.error, `${file}: ${now.error}`);
      const lost = was.error || !before.program.works ? [] : was.exports.filter((name) => !now.exports.includes(name));
      law(named('exports are kept'), !lost.length, `${file}: ${lost}`);
    }
    await this.checkVerdicts(after, used.includes('dynamic-import')).catch((error) => law(named(error.law ?? 'the oracle'), false, error.message));
    law(named('a second run changes nothing'), (await this.unsnarl('fix', '--dry-run', ...flags)) === '', 'it does');
    const seen = used.map((name) => `strategy ${name}`);
    if (before.program.works || !after.program.works) return seen;
    const isRevived = this.duties.some(({ prints }) => prints && after.program.output.includes(prints) && !before.program.output.includes(prints));
    return [...seen, 'cured', ...(isRevived ? ['cured, with an effect after the crash'] : [])];
  }
}
