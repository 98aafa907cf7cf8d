// What unsnarl says of a project, less all that may depend on the layout: lines, columns, wording and sizes.
import { launch } from './launcher.js';

async function report(binary, folder, args) {
  const { status, stdout, stderr } = await launch(binary, [...args, '--format', 'json'], folder);
  return status === 0 || status === 1 ? JSON.parse(stdout) : { failure: [`${args[0]} exits ${status}: ${stderr}`], tangles: [], skipped: [] };
}

const described = ({ steps, safe }) => `${steps.map(({ strategy, title }) => `${strategy}: ${title}`).sort().join(' + ')} (${safe ? 'safe' : 'risky'})`;

const merits = ({ safe, gain }) => JSON.stringify([safe, gain]);

/** The first option, and those that differ from it only in the size and the oddness of their diff. */
function tiedIn({ options }) {
  return options.filter((option) => merits(option) === merits(options[0]));
}

/**
 * Returns `lines` for each topic, and for a choice its `ties` too. Each of `strategies` is planned alone as well, since it might
 * not be chosen otherwise. `--thorough` keeps the size of a diff from ruling a change out.
 */
export async function findingsIn(binary, folder, { entry, strategies }) {
  const findings = new Map();
  const note = (topic, lines, ties = [], combined = null) => findings.set(topic, { lines: [...new Set(lines)].sort(), ties, combined });
  const { tangles, skipped, failure } = await report(binary, folder, ['check', '--entry', entry]);
  note('troubles', failure ?? skipped.map(({ file }) => `skipped ${file}`));
  note('verdicts', tangles.map(({ verdict, files }) => `${verdict} ${files.toSorted().join(' ')}`));
  note('files that fail first', tangles.flatMap(({ failsFirst }) => failsFirst));
  note('hazards', tangles.flatMap(({ hazards }) => hazards).map(({ file, binding, effect, certain }) => `${binding} in ${file} (${effect}${certain ? '' : ', uncertain'})`));
  for (const flags of tangles.length ? [[], ...strategies.map((name) => ['--strategy', name])] : []) {
    const plan = await report(binary, folder, ['plan', '--thorough', '--entry', entry, ...flags]);
    const chosen = plan.tangles.flatMap(({ options }) => options.slice(0, 1));
    const combined = chosen.length === 1 && chosen[0].steps.length > 2 ? merits(chosen[0]) : null;
    note(['choice', ...flags].join(' '), plan.failure ?? chosen.map(described), plan.tangles.flatMap(tiedIn).map(described), combined);
  }
  return findings;
}

/**
 * Where a variant `addsLines`, the size of a diff may rightly turn a tie, as long as both sides offer both options.
 * Of the ways to combine three steps or more, only the smallest is offered, so there the merits have to agree.
 */
export function changedTopics(before, after, addsLines) {
  const areTied = (one, other) => addsLines && one.combined !== null && one.combined === other.combined;
  const covers = (one, other) => areTied(one, other) || other.lines.every((line) => one.lines.includes(line) || (addsLines && one.ties.includes(line)));
  return [...before.keys()].filter((topic) => !after.has(topic) || !covers(before.get(topic), after.get(topic)) || !covers(after.get(topic), before.get(topic)));
}
