// Building elements. Strings become text nodes, so nothing from a transcript is ever parsed as markup.

export const byId = (id) => document.getElementById(id);

/** `el("a.button", {href, onclick}, "text")`. Absent attributes and children are left out. */
export function el(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element[name] = value;
    // The content security policy refuses style attributes, but allows the style object.
    else if (name === "style") Object.assign(element.style, value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat(Infinity)) if (child) element.append(child);
  return element;
}

export const button = (selector, text, onclick) => el(`button${selector}`, { type: "button", onclick }, text);

export const pairs = (entries) =>
  el("dl.pairs", {}, entries.map(([name, value]) => [el("dt", {}, name), el("dd", {}, value)]));

export const notice = (title, text, ...actions) =>
  el("div.card.notice", {}, el("h2", {}, title), el("p", {}, text), el("div.row.wrap", {}, actions));

/** Tells a screen reader. */
export function announce(text) {
  byId("announcer").textContent = text;
}

/** A place for an error, next to the control that causes it. `attempt` runs some work and shows its failure. */
export function problemLine(text = "") {
  const line = el("p.problem", { role: "alert" }, text);
  line.attempt = async (work) => {
    line.textContent = "";
    try {
      await work();
    } catch (error) {
      line.textContent = error.message;
    }
  };
  return line;
}

const opened = new Map();

/** A `details` that stays as the user left it when its view is drawn again. */
export function disclosure(key, title, isOpen, ...children) {
  const ontoggle = ({ target }) => opened.set(key, target.open);
  return el("details", { open: opened.get(key) ?? isOpen, ontoggle }, el("summary", {}, title), ...children);
}

export const notes = (warnings = []) => warnings.map((warning) => el("p.note", { role: "note" }, warning));
