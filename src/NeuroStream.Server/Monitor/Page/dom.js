// All text reaches the page through these, and so stays text.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function find(id, type) {
  const found = document.getElementById(id);
  if (found instanceof type) return found;
  throw new Error(`The page has no ${type.name} named ${id}.`);
}

/** @param {string} id */
export const element = (id) => find(id, HTMLElement);

/** @param {string} id */
export const button = (id) => find(id, HTMLButtonElement);

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {...(string | Node)} children
 */
export function make(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/**
 * Leaves equal text alone, which spares the layout and screen readers.
 * @param {Element} target
 * @param {string} text
 */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** @param {Element} toggle */
export const isPressed = (toggle) => toggle.getAttribute("aria-pressed") === "true";

/**
 * @param {Element} toggle
 * @param {boolean} pressed
 */
export function setPressed(toggle, pressed) {
  if (isPressed(toggle) !== pressed) toggle.setAttribute("aria-pressed", String(pressed));
}

/**
 * Keeps the choice if it is still offered, and an open list open if nothing has changed.
 * @param {HTMLSelectElement} select
 * @param {string[]} names
 */
export function setOptions(select, names) {
  if (names.length === select.length && names.every((name, i) => select.options[i].value === name)) return;
  const chosen = select.value;
  select.replaceChildren(...names.map((name) => new Option(name, name, false, name === chosen)));
}

/**
 * @param {HTMLElement} list
 * @param {HTMLElement} item
 * @param {number} most How many the list keeps.
 */
export function addOnTop(list, item, most) {
  list.prepend(item);
  if (list.childElementCount > most) list.lastElementChild?.remove();
}

/**
 * @param {string} id
 * @param {() => unknown} act
 */
export function onSubmit(id, act) {
  element(id).onsubmit = (submitted) => {
    submitted.preventDefault();
    act();
  };
}
