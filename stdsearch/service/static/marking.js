// Marking a wording or a hit right or wrong, and the card that lists the wordings.
import { putMark, undoMark, wordings } from "./api.js";
import { announce, el } from "./dom.js";
import { label } from "./labels.js";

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
    const id = `${choice}-${subject.id ?? encodeURIComponent(heard)}`;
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
    el("span.muted", {}, (matches || possible).toLocaleString("en")),
    writable ? markButtons({ term, heard }, heard, verdict, refresh) : verdict && el("span.muted", {}, SIGNS[verdict]));
}

/** Counting every match can take longer than finding the best, so the card is filled when it is `ready`. */
export function wordingsCard(parameters, signal, writable, refresh) {
  const card = el("section.card.stack.wordings", { hidden: true });
  const list = (items) => el("ul", {}, items.map((item) => wordingRow(item, writable, refresh)));
  const ready = wordings(parameters, signal).then((found) => {
    const matched = found.wordings.filter(({ matches }) => matches);
    const others = found.wordings.filter(({ matches }) => !matches);
    card.hidden = !found.wordings.length;
    return [
      matched.length > 0 && list(matched.slice(0, SHOWN)),
      matched.length > SHOWN && el("details", {}, el("summary", {}, label("more")), list(matched.slice(SHOWN))),
      others.length > 0 && el("div", {}, el("h3.muted", {}, label("otherWordings")), list(others)),
      writable && el("p.muted", {}, label("markHint")),
    ];
  }, (error) => {
    card.hidden = false;
    return [el("p.problem", {}, error.message)];
  }).then((parts) => card.append(el("h2", {}, label("wordings")), ...parts.filter(Boolean)));
  return { card, ready };
}
