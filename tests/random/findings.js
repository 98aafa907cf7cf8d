// What unsnarl says of a project, less all that may depend on the layout: lines, columns, wording and sizes.
import { launch } from './launcher.js';

async function report(binary, folder, args) {
  const { status, stdout, stderr } = await launch(binary, [...args, '--format', 'json'], folder);
  return status === 0 || status === 1 ? JSON.parse(stdout) : { failure: [`${args[0]} exits ${status}: ${stderr}`], tangles: [], skipped: [] };
}

const described = ({ steps, safe }) => `${steps.map(({ strategy, title }) => `${strategy}: ${title}`).sort().join(' + ')} (${safe ? 'safe' : 'risky'})`;

/** The first option, and those that differ from it only in the size and the oddness of their diff. */
function tiedIn({ options }) {
  const merits = ({ safe, gain }) => JSON.stringify([safe, gain]);
  return options.filter((option) => merits(option) === merits(options[0]));
}

/**
 * Returns `lines` for each topic, and for a choice its `ties` too. Each of `strategies` is planned alone as well, since it might
 * not be chosen otherwise. `--thorough` keeps the size of a diff from ruling a change out.
 */
export async function findingsIn(binary, folder, { entry, strategies }) {
  const findings = new Map();
  const note = (topic, lines, ties = []) => findings.set(topic, { lines: [...new Set(lines)].sort(), ties });
  const { tangles, skipped, failure } = await report(binary, folder, ['check', '--entry', entry]);
  note('troubles', failure ?? skipped.map(({ file }) => `skipped ${file}`));
  note('verdicts', tangles.map(({ verdict, files }) => `${verdict} ${files.toSorted().join(' ')}`));
  note('files that fail first', tangles.flatMap(({ failsFirst }) => failsFirst));
  note('hazards', tangles.flatMap(({ hazards }) => hazards).map(({ file, binding, effect, certain }) => `${binding} in ${file} (${effect}${certain ? '' : ', uncertain'})`));
  for (const flags of tangles.length ? [[], ...strategies.map((name) => ['--strategy', name])] : []) {
    const plan = await report(binary, folder, ['plan', '--thorough', '--entry', entry, ...flags]);
    const chosen = plan.tangles.flatMap(({ options }) => options.slice(0, 1));
    note(['choice', ...flags].join(' '), plan.failure ?? chosen.map(described), plan.tangles.flatMap(tiedIn).map(described));
  }
  return findings;
}

/** Where a variant `addsLines`, the size of a diff may rightly turn a tie, as long as both sides offer both options. */
export function changedTopics(before, after, addsLines) {
  const covers = (one, other) => other.lines.every((line) => one.lines.includes(line) || (addsLines && one.ties.includes(line)));
  return [...before.keys()].filter((topic) => !after.has(topic) || !covers(before.get(topic), after.get(topic)) || !covers(after.get(topic), before.get(topic)));
}
