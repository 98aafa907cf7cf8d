// Draws a tangle. Every import is a faint line, and those that matter are marked.

import { byId, filled, svg } from './dom.js';

const MARGIN = 40;
/** Below this scale, names cannot be read. */
const READABLE = 0.85;

/**
 * A curve between the facing sides of two files, or around the outside if one is above the other.
 * @param {Rectangle} from
 * @param {Rectangle} to
 */
function curve(from, to) {
  const [startY, endY] = [from.y + from.height / 2, to.y + to.height / 2];
  const leavesRight = to.x + to.width > from.x;
  const arrivesLeft = to.x >= from.x + from.width;
  const [startX, endX] = [leavesRight ? from.x + from.width : from.x, arrivesLeft ? to.x : to.x + to.width];
  const pull = Math.min(Math.max(MARGIN, Math.abs(endX - startX) / 3), leavesRight === arrivesLeft ? Infinity : MARGIN);
  return `M${startX} ${startY} C${startX + (leavesRight ? pull : -pull)} ${startY} ${endX + (arrivesLeft ? -pull : pull)} ${endY} ${endX} ${endY}`;
}

export class Graph {
  /**
   * @param {Tangle} tangle
   * @param {(file: number) => void} onFile
   * @param {(edge: number) => void} onEdge
   */
  constructor(tangle, onFile, onEdge) {
    this.tangle = tangle;
    this.width = Math.max(...tangle.folders.map(({ at }) => at.x + at.width)) + 2 * MARGIN;
    this.height = Math.max(...tangle.folders.map(({ at }) => at.y + at.height)) + 2 * MARGIN;
    this.scale = 1;
    this.files = tangle.files.map((_, index) => this.drawFile(index, onFile));
    this.edges = tangle.edges.map(({ from, to, code }, index) => {
      const d = curve(tangle.files[from].at, tangle.files[to].at);
      const edge = svg('path', { class: 'edge', d, 'marker-end': 'url(#arrow)' }, [svg('title', {}, [code.site])]);
      edge.addEventListener('click', () => onEdge(index));
      return edge;
    });
    for (const [kind, marks] of Object.entries({ hub: tangle.hubs, hazard: tangle.hazards })) {
      for (const { file, edges } of marks) {
        if (file !== null) this.files[file].classList.add(kind);
        for (const edge of edges) this.edges[edge].classList.add(kind);
      }
    }
    const folders = tangle.folders.map(({ name, at }) =>
      svg('g', { class: 'folder' }, [svg('rect', { ...at, rx: 5 }), svg('text', { x: at.x + 8, y: at.y + 16 }, [`${name || '.'}/`])]),
    );
    const head = { id: 'arrow', viewBox: '0 0 8 8', refX: 8, refY: 4, markerWidth: 9, markerHeight: 9, markerUnits: 'userSpaceOnUse', orient: 'auto' };
    const arrow = svg('marker', head, [svg('path', { d: 'M0 0L8 4L0 8z' })]);
    const viewBox = `${-MARGIN} ${-MARGIN} ${this.width} ${this.height}`;
    this.root = svg('svg', { viewBox, role: 'group', 'aria-label': 'Files by folder. The arrow keys move between them.' }, [arrow, ...this.edges, ...folders, ...this.files]);
    this.root.style.setProperty('--faint', String(Math.max(0.1, Math.min(0.8, 12 / tangle.edges.length))));
    this.files[tangle.hubs[0]?.file ?? 0].setAttribute('tabindex', '0');
    byId('graph').replaceChildren(this.root);
    this.zoom(Math.max(READABLE, this.scaleToFit()));
  }

  /**
   * @param {number} index
   * @param {(file: number) => void} onFile
   */
  drawFile(index, onFile) {
    const { path, at } = this.tangle.files[index];
    const name = svg('text', { x: at.x + 8, y: at.y + 14 }, [path.slice(path.lastIndexOf('/') + 1)]);
    const file = svg('g', { class: 'file', role: 'button', tabindex: -1, 'aria-label': path }, [svg('rect', at), name]);
    file.addEventListener('click', () => onFile(index));
    file.addEventListener('keydown', (event) => {
      const step = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 }[event.key];
      if (step) this.focus((index + step + this.files.length) % this.files.length);
      else if (event.key === 'Enter' || event.key === ' ') onFile(index);
      else return;
      event.preventDefault();
    });
    return file;
  }

  /** @param {number} index */
  focus(index) {
    this.files.forEach((file, other) => file.setAttribute('tabindex', other === index ? '0' : '-1'));
    this.files[index].focus();
  }

  /** @param {number[]} cuts */
  markCuts(cuts) {
    this.edges.forEach((edge, index) => edge.classList.toggle('cut', cuts.includes(index)));
  }

  /**
   * Brings out these edges with their files, and scrolls to `centre`.
   * @param {number[]} edges
   * @param {number | null} [centre]
   */
  light(edges, centre = this.tangle.edges[edges[0]]?.to) {
    const files = new Set([centre, ...edges.flatMap((index) => [this.tangle.edges[index].from, this.tangle.edges[index].to])]);
    this.root.classList.toggle('has-lit', edges.length > 0);
    this.edges.forEach((edge, index) => edge.classList.toggle('lit', edges.includes(index)));
    this.files.forEach((file, index) => file.classList.toggle('lit', files.has(index)));
    if (typeof centre === 'number') this.files[centre].scrollIntoView({ block: 'center', inline: 'center' });
  }

  scaleToFit() {
    const { clientWidth, clientHeight } = byId('graph');
    return Math.min(1.25, clientWidth / this.width, clientHeight / this.height);
  }

  /** @param {number} scale */
  zoom(scale) {
    const frame = byId('graph');
    const growth = scale / this.scale;
    const left = (frame.scrollLeft + frame.clientWidth / 2) * growth - frame.clientWidth / 2;
    const top = (frame.scrollTop + frame.clientHeight / 2) * growth - frame.clientHeight / 2;
    this.scale = scale;
    filled(this.root, { width: Math.floor(this.width * scale), height: Math.floor(this.height * scale) }, []);
    frame.scrollTo({ left, top });
  }
}
