// The filter controls, and a removable chip for each filter in force.
import { FILTERS, current, go } from "./address.js";
import { typed } from "./box.js";
import { byId, el } from "./dom.js";
import { label } from "./labels.js";
import { edgeOf } from "./periods.js";

const DATES = ["since", "until"];
const KEY_PRESS_MS = 1000;

const field = (name, control) => el("label.field", {}, name, control);
const filter = (changes) => go({ ...typed(), ...changes });
const add = (name, value) => filter({ [name]: [...new Set([...current().getAll(name), value])] });
const appliedDay = (name) => edgeOf(name, current().get(name));

export const hasFilters = (parameters) => FILTERS.some((name) => parameters.has(name));
export const clearFilters = () => filter(Object.fromEntries(FILTERS.map((name) => [name, null])));

/**
 * Applies what is picked from a menu or a calendar at once. Keys change the value at every press,
 * so what they choose waits for Enter, or until the control is left. `applied` gives the value at rest.
 */
function whenChosen(control, applied, apply) {
  let pressedAt = -Infinity;
  const settle = () => {
    if (control.validity.valid && control.value !== applied()) apply(control.value);
    control.value = applied();
  };
  control.onkeydown = (event) => {
    if (event.isComposing) return;
    if (event.key === "Escape") control.value = applied();
    else if (event.key !== "Enter") pressedAt = performance.now();
    else if (control.value !== applied()) {
      event.preventDefault();
      settle();
    }
  };
  // A menu that a key has opened may swallow the key's release, hence the time limit.
  control.onkeyup = control.onpointerdown = () => (pressedAt = -Infinity);
  control.onchange = () => performance.now() - pressedAt > KEY_PRESS_MS && settle();
  control.onblur = () => document.hasFocus() && settle();
  return control;
}

function dateField(name) {
  const input = el("input", { id: name, type: "date", min: "1000-01-01", max: "9999-12-31" });
  return field(label(name), whenChosen(input, () => appliedDay(name), (day) => filter({ [name]: day })));
}

/** Each choice adds a value, since a filter may allow several. */
function choiceField(title, name, values, prefix = "") {
  const options = values.map((value) => el("option", { value: prefix + value }, String(value)));
  const select = el("select", { "aria-label": title }, el("option", { value: "" }, label("choose")), options);
  return field(title, whenChosen(select, () => "", (value) => add(name, value)));
}

function conditionField() {
  const input = el("input", { placeholder: "minutes>=5", autocomplete: "off", spellcheck: "false" });
  return field(label("condition"), whenChosen(input, () => "", (text) => text.trim() && add("where", text.trim())));
}

function choiceFields({ speakers, fields }) {
  const choices = Object.entries(fields).map(([key, values]) => choiceField(key, "where", values, `${key}=`));
  return [
    ...(speakers.length ? [choiceField(label("speaker"), "speaker", speakers)] : []),
    ...(choices.length ? [...choices, conditionField()] : []),
  ];
}

/** The choices join the other controls when the promised `facets` come, since someone may be typing by then. */
export function buildFilters(facets) {
  const onchange = ({ target }) => filter({ all: target.checked ? "true" : null });
  const last = el("label.row", {}, el("input", { id: "all", type: "checkbox", onchange }), label("all"));
  byId("filter-fields").replaceChildren(...DATES.map(dateField), last);
  facets.then((found) => last.before(...choiceFields(found)));
  showFilters(current());
}

function chip(name, value) {
  const text =
    name === "all" ? label("all") : name === "where" ? value.replace(/^([^=<>!]+)=/, "$1: ") : `${label(name)}: ${value}`;
  const onclick = () => filter({ [name]: current().getAll(name).filter((other) => other !== value) });
  return el("button.chip", { type: "button", "aria-label": label("remove", text), onclick }, `${text} ×`);
}

export function showFilters(parameters) {
  byId("filters").hidden = ["view", "saved", "watchlist"].some((name) => parameters.has(name));
  for (const name of DATES) byId(name).value = appliedDay(name);
  byId("all").checked = parameters.get("all") === "true";
  const names = byId("all").checked ? [...FILTERS, "all"] : FILTERS;
  byId("chips").replaceChildren(...names.flatMap((name) => parameters.getAll(name).map((value) => chip(name, value))));
}
