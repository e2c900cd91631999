// Building the page. Names come from PCEs and routers, so text only ever becomes text nodes.

/** @typedef {Node | string | null} Child */

/**
 * @param {string} tag
 * @param {string} className
 * @param {Child[]} children
 * @returns {HTMLElement}
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  for (const child of children) {
    if (child !== null) made.append(child);
  }
  return made;
}

/**
 * @param {string} key by which it keeps the focus when it is drawn again
 * @param {string} className
 * @param {() => void} onClick
 * @param {Child[]} children
 * @returns {HTMLElement}
 */
export function button(key, className, onClick, ...children) {
  const made = element('button', className, ...children);
  made.dataset.key = key;
  made.addEventListener('click', onClick);
  return made;
}

/** @param {string} id @returns {HTMLElement} */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id @returns {HTMLInputElement} */
export function inputById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * Leaves alone what has not changed, so that a selection or a click under way survives.
 * @param {HTMLElement} parent
 * @param {HTMLElement[]} children
 * @returns {void}
 */
export function fill(parent, children) {
  const focused = document.activeElement;
  const key = focused instanceof HTMLElement && parent.contains(focused) && focused.dataset.key;
  children.forEach((child, i) => {
    const old = parent.children[i];
    if (!old) parent.append(child);
    else if (!old.isEqualNode(child)) old.replaceWith(child);
  });
  [...parent.children].slice(children.length).forEach(old => old.remove());
  const successor = [...parent.querySelectorAll('button')].find(one => one.dataset.key === key);
  if (successor) successor.focus({preventScroll: true});
}

/** @param {string} state @returns {string} */
export function toneOf(state) {
  if (['up', 'active', 'pass'].includes(state)) return 'good';
  return ['drop', 'standby', 'opening', 'warn', 'unknown'].includes(state) ? 'warning' : 'bad';
}

/** @param {number} count @param {string} one @param {string} many @returns {string} */
export function counted(count, one, many) {
  return `${count.toLocaleString('en')} ${count === 1 ? one : many}`;
}
