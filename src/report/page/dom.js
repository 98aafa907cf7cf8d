// Builds elements. Users' text only ever becomes a text node or an attribute's value, never markup.

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @template {Element} Made
 * @param {Made} made
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function filled(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  for (const child of children) made.append(child);
  return made;
}

/** @type {(tag: string, attributes?: Record<string, string | number>, children?: (Node | string)[]) => HTMLElement} */
export const html = (tag, attributes = {}, children = []) => filled(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Record<string, string | number>, children?: (Node | string)[]) => SVGElement} */
export const svg = (tag, attributes = {}, children = []) =>
  filled(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/**
 * A sentence, with what stands between backticks set as code.
 * @param {string} text
 */
export function sentence(text) {
  return text.split('`').map((part, index) => (index % 2 === 1 ? html('code', {}, [part]) : part));
}

/**
 * An item of a list that does something, and is then marked as the current one.
 * @param {string} kind
 * @param {(Node | string)[]} children
 * @param {() => void} act
 */
export function choice(kind, children, act) {
  const button = html('button', { class: kind }, children);
  button.addEventListener('click', () => {
    for (const other of button.closest('nav, aside')?.querySelectorAll('[aria-current]') ?? []) other.removeAttribute('aria-current');
    button.setAttribute('aria-current', 'true');
    act();
  });
  return html('li', {}, [button]);
}
