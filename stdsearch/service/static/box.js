// The search box, the help beside it, and a fault in what was typed.
import { NO_RECORDING, current, freshLink, go } from "./address.js";
import { button, byId, el, notice, pairs } from "./dom.js";
import { label } from "./labels.js";

const box = byId("q");
const NO_OTHER_VIEW = { ...NO_RECORDING, saved: null, watchlist: null, limit: null };

/** The changes that search for what is in the box. A pronunciation belongs to its term. */
export function typed() {
  const q = box.value.trim();
  return q === (current().get("q") ?? "") ? NO_OTHER_VIEW : { ...NO_OTHER_VIEW, q, pronunciation: null };
}

export function showBox() {
  box.value = current().get("q") ?? "";
}

export function translateBox() {
  box.placeholder = box.ariaLabel = label("prompt");
  const examples = label("examples").map(([q, meaning]) => [el("a", { href: freshLink({ q }) }, el("code", {}, q)), meaning]);
  byId("help-text").replaceChildren(pairs(examples), el("p.muted", {}, label("helpText")));
}

export const asOneTermButton = (text) =>
  button("", label("asOneTerm"), () => go({ q: `"${text.replace(/["\\]/g, "\\$&")}"` }));

/** Marks the place, and puts the cursor there. The server counts code points. */
export function syntaxFault(text, { position, cause }) {
  const characters = [...text];
  const before = characters.slice(0, position).join("");
  const card = notice(label("badQuery"), cause[0].toUpperCase() + cause.slice(1), asOneTermButton(text));
  card.firstChild.after(
    el("code.fault", {}, before, el("mark", {}, characters[position] ?? " "), characters.slice(position + 1).join("")));
  card.setAttribute("role", "alert");
  box.focus();
  box.setSelectionRange(before.length, before.length);
  return card;
}

byId("search").onsubmit = (event) => {
  event.preventDefault();
  // Out of the box, so that j and k work at once.
  byId("content").focus({ preventScroll: true });
  go(typed());
};
