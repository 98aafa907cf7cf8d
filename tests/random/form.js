// The law of form: line breaks, quotes, comments, brackets and casts change no verdict and no choice of change.
// form.js BINARY FIXTURES_DIR [FIRST_SEED COUNT] tries it on the fixtures and on random projects.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { changedTopics, findingsIn } from './findings.js';
import { generate } from './generate.js';
import { hashOf, randomFrom } from './random.js';
import { render } from './render.js';
import { KINDS, isSource, tweaked, tweaksOf } from './variants.js';

if (![4, 6].includes(process.argv.length)) {
  console.error('usage: form.js BINARY FIXTURES_DIR [FIRST_SEED COUNT]');
  process.exit(2);
}
const [binary, fixtures] = process.argv.slice(2, 4).map((argument) => path.resolve(argument));
const [first = 0, count = 30] = process.argv.slice(4).map(Number);

function fixture(name) {
  const folder = path.join(fixtures, name);
  const found = fs.readdirSync(folder, { recursive: true }).filter((file) => fs.statSync(path.join(folder, file)).isFile()).sort();
  const { 'case.json': about, ...files } = Object.fromEntries(found.map((file) => [file, fs.readFileSync(path.join(folder, file), 'utf8')]));
  const { entry, symlinks, strategies = [] } = JSON.parse(about);
  return { name, files, entry, symlinks, strategies };
}

function randomProject(seed) {
  const project = generate(seed);
  const { files } = render(project);
  return { name: `seed ${seed}`, files, entry: Object.keys(files).find((file) => file.startsWith('src/main.')), strategies: project.aim ? [project.aim] : [] };
}

function write(folder, files) {
  for (const [file, text] of Object.entries(files)) {
    fs.mkdirSync(path.join(folder, file, '..'), { recursive: true });
    fs.writeFileSync(path.join(folder, file), text);
  }
}

function link(folder, symlinks = {}) {
  for (const [file, target] of Object.entries(symlinks)) {
    fs.mkdirSync(path.join(folder, file, '..'), { recursive: true });
    fs.symlinkSync(target, path.join(folder, file), 'junction');
  }
}

/** Drops halves, quarters and so on of `tweaks`, as long as the rest `stillDiffers`. */
async function fewest(tweaks, stillDiffers) {
  let kept = tweaks;
  for (let size = Math.ceil(kept.length / 2); kept.length > 1; size = Math.ceil(size / 2)) {
    for (let start = 0; start < kept.length; ) {
      const rest = kept.toSpliced(start, size);
      if (rest.length && (await stillDiffers(rest))) kept = rest;
      else start += size;
    }
    if (size === 1) break;
  }
  return kept;
}

/** The lines of `text` that a tweak touches, before and after. */
function excerpt(text, { file, edits }) {
  const [start, end] = [text.lastIndexOf('\n', edits[0].start - 1) + 1, `${text}\n`.indexOf('\n', edits.at(-1).end)];
  const changed = tweaked(file, text, [edits]);
  const marked = (mark, lines) => lines.replaceAll(/^/gm, `    ${mark} `);
  return [`  ${file}:${text.slice(0, start).split('\n').length}`, marked('-', text.slice(start, end)), marked('+', changed.slice(start, end + changed.length - text.length))].join('\n');
}

/** Yields a message for each kind of tweak that changes what unsnarl says of `project`, with the fewest tweaks that do. */
async function* differencesIn(project, folder) {
  const sources = Object.entries(project.files).filter(([file]) => isSource(file));
  const findingsWith = (tweaks) => {
    const editsIn = (file) => tweaks.filter((tweak) => tweak.file === file).map(({ edits }) => edits);
    write(folder, Object.fromEntries(sources.map(([file, text]) => [file, tweaked(file, text, editsIn(file))])));
    return findingsIn(binary, folder, project);
  };
  write(folder, project.files);
  link(folder, project.symlinks);
  const original = await findingsIn(binary, folder, project);
  for (const kind of Object.keys(KINDS)) {
    const random = randomFrom(hashOf(project.name + kind));
    const all = sources.flatMap(([file, text]) => tweaksOf(kind, file, text, random).map((edits) => ({ file, edits })));
    const changedBy = async (tweaks) => changedTopics(original, await findingsWith(tweaks), kind === 'line breaks');
    const [topic] = all.length ? await changedBy(all) : [];
    if (!topic) continue;
    const tweaks = await fewest(all, async (some) => (await changedBy(some)).includes(topic));
    const said = (findings) => findings.get(topic)?.lines.join('; ') || 'none';
    yield [
      `${project.name}: ${kind} change the ${topic}`,
      `  before: ${said(original)}`,
      `  after:  ${said(await findingsWith(tweaks))}`,
      ...tweaks.map((tweak) => excerpt(project.files[tweak.file], tweak)),
    ].join('\n');
  }
}

const names = fs.readdirSync(fixtures).filter((name) => fs.existsSync(path.join(fixtures, name, 'case.json'))).sort();
const projects = [...names.map(fixture), ...Array.from({ length: count }, (_, index) => randomProject(first + index))];
let differences = 0;
for (const project of projects) {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'unsnarl-form-')));
  try {
    for await (const message of differencesIn(project, path.join(scratch, 'project'))) {
      console.log(`${message}\n`);
      differences += 1;
    }
  } finally {
    fs.rmSync(scratch, { recursive: true });
  }
}
console.log(`${differences} differences in ${names.length} fixtures and ${count} random projects`);
// The launcher would keep this process alive.
process.stdout.write('', () => process.exit(differences ? 1 : 0));
