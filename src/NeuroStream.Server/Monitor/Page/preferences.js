// How this browser likes the page, kept over reloads. None of it concerns the service.

/**
 * @template T
 * @param {string} name
 * @param {T[]} choices Anything else that was stored, as by another version, is ignored.
 * @param {T} fallback
 */
export function recall(name, choices, fallback) {
  const stored = localStorage.getItem(name);
  return choices.find((choice) => String(choice) === stored) ?? fallback;
}

/**
 * @param {string} name
 * @param {string | number | boolean} value
 */
export function remember(name, value) {
  try {
    localStorage.setItem(name, String(value));
  } catch {
    // A full store costs only the preference.
  }
}

/** @param {HTMLSelectElement} select */
export function keepChoice(select) {
  const choices = Array.from(select.options, (option) => option.value);
  select.value = recall(select.id, choices, select.value);
  select.addEventListener("change", () => remember(select.id, select.value));
  return select;
}
