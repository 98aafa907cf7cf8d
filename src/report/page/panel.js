// One tangle: the ways out beside its picture, and below that the code and the diff of whatever is chosen.

import { byId, choice, filled, html, sentence } from './dom.js';
import { Graph } from './graph.js';

/** @param {Code} code */
const listing = ({ site, text }) => [html('small', {}, [site]), html('pre', {}, [text])];

/** @param {Diff} diff */
function diffListing({ path, isNew, lines }) {
  /** @type {Record<string, string>} */
  const kinds = { '+': 'added', '-': 'removed', '@': 'hunk' };
  const rows = lines.map((line) => html('span', { class: kinds[line[0]] ?? '' }, [line]));
  return [html('small', {}, [isNew ? `${path} (new file)` : path]), html('pre', { class: 'diff' }, rows)];
}

/**
 * @param {string} title
 * @param {HTMLElement[]} items
 */
const section = (title, items) => (items.length > 0 ? [html('h3', {}, [title]), html('ul', {}, items)] : []);

/**
 * A list of which only the first items show until it is opened.
 * @param {HTMLElement[]} items
 * @param {number} shown
 */
function folded(items, shown) {
  const rest = items.slice(shown);
  const more = rest.length > 0 ? [html('details', {}, [html('summary', {}, [`${rest.length} more`]), html('ul', {}, rest)])] : [];
  return html('div', {}, [html('ul', {}, items.slice(0, shown)), ...more]);
}

export class Panel {
  /** @param {Tangle} tangle */
  constructor(tangle) {
    this.tangle = tangle;
    /** @type {Way | undefined} */
    this.option = undefined;
    this.steps = html('div');
    const folder = tangle.folder ? [html('small', {}, [`Paths start from ${tangle.folder}`])] : [];
    byId('headline').replaceChildren(html('span', { class: tangle.verdict }, [tangle.verdict]), `: ${tangle.headline}`, ...folder);
    byId('detail').hidden = true;
    this.graph = new Graph(tangle, (file) => this.showFile(file), (edge) => this.showEdge(edge));

    const hubs = tangle.hubs.map((hub, index) => {
      const gain = html('small', {}, [`${hub.frees} ${index === 0 ? 'files' : 'more'} come free without them`]);
      return choice('hub', [...sentence(hub.title), gain], () => this.show(hub.title, this.importsOf(hub.edges), hub.edges, hub.file));
    });
    const hazards = tangle.hazards.map((hazard) =>
      choice('hazard', [...sentence(hazard.message), html('small', {}, [`${hazard.code.site}; ${hazard.who}`])], () => this.showHazard(hazard)),
    );
    const refusals = tangle.refusals.map((text) => html('li', {}, [html('p', {}, sentence(text))]));
    byId('panel').replaceChildren(
      ...section('What holds it together', hubs),
      html('h3', {}, ['What to change']),
      tangle.options.length > 0 ? this.optionPicker() : html('p', {}, ['No strategy applies.']),
      this.steps,
      ...section('Early reads', hazards),
      ...section('Refused', refusals),
    );
    this.choose(0);
    this.graph.light([], tangle.hubs[0]?.file ?? tangle.hazards[0]?.file);
  }

  optionPicker() {
    const names = this.tangle.options.map((it, index) => html('option', {}, [`${index + 1}. ${it.name} (${it.risks.length > 0 ? 'risky' : 'safe'})`]));
    const picker = /** @type {HTMLSelectElement} */ (html('select', { 'aria-label': 'Option' }, names));
    picker.addEventListener('change', () => this.choose(picker.selectedIndex));
    return picker;
  }

  /** @param {number} index */
  choose(index) {
    const [STEPS_SHOWN, RISKS_SHOWN] = [6, 1];
    const option = (this.option = this.tangle.options.at(index));
    if (!option) return;
    const steps = option.steps.map((step) => choice('cut', sentence(step.title), () => this.showStep(step)));
    const risks = option.risks.map((risk) => html('li', { class: 'risk' }, sentence(`Risk: ${risk}.`)));
    this.steps.replaceChildren(
      html('p', {}, [option.merits]),
      folded(risks, RISKS_SHOWN),
      folded(steps, STEPS_SHOWN),
      html('ul', {}, [choice('', ['The whole diff'], () => this.show(option.name, option.diffs.flatMap(diffListing), []))]),
      html('small', {}, sentence('`unsnarl fix` applies it.')),
    );
    this.graph.markCuts(option.steps.flatMap((step) => step.edges));
  }

  /** @param {number[]} edges */
  importsOf(edges) {
    return edges.flatMap((edge) => listing(this.tangle.edges[edge].code));
  }

  /** @param {Step} step */
  showStep(step, edges = step.edges) {
    const diffs = (this.option?.diffs ?? []).filter(({ path }) => step.paths.includes(path));
    const cut = edges.length > 0 ? [html('h3', {}, [edges.length > 1 ? 'The imports that go' : 'The import that goes']), ...this.importsOf(edges)] : [];
    const diff = [html('h3', {}, ['The diff']), ...diffs.toSorted((a, b) => Number(b.isNew) - Number(a.isNew)).flatMap(diffListing)];
    this.show(step.title, edges.length > 1 ? [...diff, ...cut] : [...cut, ...diff], edges);
  }

  /** @param {number} edge */
  showEdge(edge) {
    const step = this.option?.steps.find(({ edges }) => edges.includes(edge));
    if (step) this.showStep(step, [edge]);
    else this.show('An import in the tangle', this.importsOf([edge]), [edge]);
  }

  /** @param {Hazard} hazard */
  showHazard({ message, code, way, edges, file }) {
    this.show(message, [...listing(code), html('h3', {}, ['The way there']), html('pre', {}, [way.join('\n')])], edges, file);
  }

  /** @param {number} file */
  showFile(file) {
    const edgesWhere = (/** @type {'from' | 'to'} */ end) => this.tangle.edges.flatMap((edge, index) => (edge[end] === file ? [index] : []));
    const [outward, inward] = [edgesWhere('from'), edgesWhere('to')];
    const parts = [html('h3', {}, ['It imports']), ...this.importsOf(outward), html('h3', {}, ['It is imported by']), ...this.importsOf(inward)];
    this.show(this.tangle.files[file].path, parts, [...outward, ...inward], file);
  }

  /**
   * @param {string} title
   * @param {HTMLElement[]} parts
   * @param {number[]} edges
   * @param {number | null} [centre]
   */
  show(title, parts, edges, centre) {
    const [detail, close] = [byId('detail'), html('button', {}, ['Close'])];
    close.addEventListener('click', () => this.close());
    detail.replaceChildren(close, html('h2', {}, sentence(title)));
    filled(detail, {}, parts).hidden = false;
    detail.scrollTop = 0;
    this.graph.light(edges, centre);
  }

  close() {
    byId('detail').hidden = true;
    this.graph.light([]);
  }
}
