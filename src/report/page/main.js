// The list of tangles, the search and the keys.

import { byId, choice, html } from './dom.js';
import { Panel } from './panel.js';

const MATCHES_SHOWN = 50;

/** @type {{ summary: string, tangles: Tangle[] }} */
const data = JSON.parse(byId('data').textContent ?? '');
const search = /** @type {HTMLInputElement} */ (byId('search'));
/** @type {Panel | undefined} */
let panel;

/** @param {Tangle} tangle */
function openTangle(tangle) {
  if (panel?.tangle !== tangle) panel = new Panel(tangle);
  return panel;
}

/** @param {Tangle} tangle */
function tangleItem(tangle) {
  const place = html('small', {}, [tangle.folder ?? tangle.files[0].path]);
  return choice('', [html('b', { class: tangle.verdict }, [tangle.verdict]), `, ${tangle.files.length} files`, place], () => openTangle(tangle));
}

/** @param {string} wanted */
function matchingFiles(wanted) {
  const files = data.tangles.flatMap((tangle) => tangle.files.map(({ path }, file) => ({ tangle, path, file })));
  const found = files.filter(({ path }) => path.toLowerCase().includes(wanted)).slice(0, MATCHES_SHOWN);
  const items = found.map(({ tangle, path, file }) => choice('', [path], () => openTangle(tangle).showFile(file)));
  return items.length > 0 ? items : [html('li', {}, ['No file of a tangle has that in its path.'])];
}

function fillList() {
  const wanted = search.value.trim().toLowerCase();
  byId('list').replaceChildren(...(wanted ? matchingFiles(wanted) : data.tangles.map(tangleItem)));
}

const chooseFirst = () => byId('list').querySelector('button')?.click();

search.addEventListener('input', fillList);
search.addEventListener('keydown', ({ key }) => key === 'Enter' && chooseFirst());
byId('smaller').addEventListener('click', () => panel?.graph.zoom(panel.graph.scale / 1.25));
byId('larger').addEventListener('click', () => panel?.graph.zoom(panel.graph.scale * 1.25));
byId('fit').addEventListener('click', () => panel?.graph.zoom(panel.graph.scaleToFit()));
document.addEventListener('keydown', (event) => {
  if (event.key === 'Escape') panel?.close();
  if (event.key !== '/' || event.target === search) return;
  event.preventDefault();
  search.focus();
});

byId('summary').textContent = data.summary;
byId('headline').textContent = data.summary;
byId('tools').hidden = data.tangles.length === 0;
fillList();
chooseFirst();
