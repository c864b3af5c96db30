// Marking a wording or a hit right or wrong, and the card that lists the wordings.
import { putMark, undoMark, wordings } from "./api.js";
import { announce, disclosure, el, problemLine } from "./dom.js";
import { number } from "./format.js";
import { label } from "./labels.js";
import { foldedList } from "./paging.js";

const SIGNS = { right: "✓", wrong: "✕" };
const SHOWN = 8;

/** Two toggles. `subject` is a term with `heard`, or with a hit's `id` and `recording`. */
export function markButtons(subject, heard, verdict, changed) {
  const problem = el("span.problem", { role: "alert" });
  const toggle = (choice) => {
    const name = label(`${choice}${subject.id ? "Hit" : "Wording"}`, heard);
    const onclick = async () => {
      const next = choice === verdict ? null : choice;
      group.inert = true;
      try {
        await (next ? putMark({ ...subject, verdict: next }) : undoMark(subject));
        await changed(next);
        announce(label(next ? "marked" : "unmarked"));
      } catch (error) {
        problem.textContent = error.message;
      }
      group.inert = false;
      document.getElementById(id)?.focus({ preventScroll: true });
    };
    const id = `${choice}-${subject.id ?? encodeURIComponent(`${subject.term} ${heard}`)}`;
    const pressed = String(choice === verdict);
    return el(`button.quiet.${choice}`, { id, type: "button", title: name, "aria-label": name, "aria-pressed": pressed, onclick },
      SIGNS[choice]);
  };
  const group = el("div.marks", {}, toggle("right"), toggle("wrong"), problem);
  return group;
}

function wordingRow({ term, heard, matches, possible, verdict, context }, writable, refresh) {
  return el(matches ? "li.row" : "li.row.unmatched", {},
    el("span.grow", { title: context }, heard),
    el("span.muted", {}, number(matches || possible)),
    writable ? markButtons({ term, heard }, heard, verdict, refresh) : verdict && el("span.muted", {}, SIGNS[verdict]));
}

async function wordingLists(asked, signal, writable, refresh) {
  const list = (items) => foldedList("ul", items, SHOWN, (item) => wordingRow(item, writable, refresh));
  try {
    const found = (await wordings(asked, signal)).wordings;
    const [matched, others] = [found.filter(({ matches }) => matches), found.filter(({ matches }) => !matches)];
    return [
      matched.length > 0 && el("div", {}, list(matched)),
      others.length > 0 && el("div", {}, el("h3.muted", {}, label("otherWordings")), list(others)),
      found.length > 0 && writable && el("p.muted", {}, label("markHint")),
    ].filter(Boolean);
  } catch (error) {
    return [problemLine(error.message)];
  }
}

const emptyCard = (hidden) => el("section.card.stack.wordings", { hidden }, el("h2", {}, label("wordings")));

/** Counting every match can take longer than finding the best, so the card is filled when it is `ready`. */
export function wordingsCard(asked, signal, writable, refresh) {
  const card = emptyCard(true);
  const ready = wordingLists(asked, signal, writable, refresh).then((parts) => {
    card.append(...parts);
    card.hidden = !parts.length;
  });
  return { card, ready };
}

/** Each term of a query costs a search, so its wordings are fetched only when it is opened. */
export function queryWordingsCard({ terms, filters }, signal, writable, refresh) {
  const card = emptyCard(!terms.length);
  const loads = terms.map(({ text, pronunciation }) => {
    const body = el("div.stack", {}, el("p.muted", {}, label("loading")));
    const details = card.appendChild(disclosure(`wordings ${text}`, text, false, body));
    let loaded;
    const load = () => details.open && (loaded ??= wordingLists({ term: text, pronunciation, filters }, signal, writable, refresh)
      .then((parts) => body.replaceChildren(...(parts.length ? parts : [el("p.muted", {}, label("noHits"))]))));
    details.addEventListener("toggle", load);
    return load();
  });
  return { card, ready: Promise.all(loads) };
}
