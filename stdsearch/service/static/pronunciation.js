// How the term was pronounced for the search, and a form to correct that.
import { go } from "./address.js";
import { dropPronunciation, keepPronunciation } from "./api.js";
import { button, el, problemLine } from "./dom.js";
import { label } from "./labels.js";

const LANGUAGES = { en: "English", ja: "日本語" };

/** A kept pronunciation, which a click removes where the server allows it. */
export function keptChip({ text, pronunciation }, writable, problem) {
  if (!writable) return el("span.spelled", {}, pronunciation);
  const onclick = () => problem.attempt(async () => {
    await dropPronunciation(text, pronunciation);
    go({});
  });
  return el("button.chip", { type: "button", "aria-label": label("drop", pronunciation), onclick }, `${pronunciation} ✕`);
}

/** `refused` is a pronunciation that could not be read, with the `reason`. */
export function pronunciationCard(asked, pronunciations, lexicon, writable, refused) {
  const problem = problemLine(refused?.reason);
  const keep = button("", label("keep"), () => problem.attempt(async () => {
    await keepPronunciation(asked.term, input.value.trim());
    go({ pronunciation: null });
  }));
  const oninput = () => (keep.hidden = !writable || !input.value.trim());
  const input = el("input.grow", {
    id: "pronunciation", value: refused?.pronunciation ?? asked.pronunciation, size: 8, oninput,
    autocomplete: "off", spellcheck: "false", "aria-describedby": "hint", "aria-invalid": refused && "true",
  });
  const onsubmit = (event) => {
    event.preventDefault();
    go({ pronunciation: input.value.trim() });
  };
  const readings = pronunciations.filter(({ spelled }) => spelled.length).map(({ language, spelled }) =>
    el("div.row.wrap", { lang: language },
      el("span.muted", {}, LANGUAGES[language] ?? language),
      spelled.map((text) => el("span.spelled", {}, text))));
  oninput();
  return el("form.card.stack", { onsubmit },
    el("h2", {}, label("pronunciation")),
    readings,
    lexicon.length > 0 && el("div.row.wrap", {},
      el("span.muted", {}, label("inLexicon")), lexicon.map((entry) => keptChip(entry, writable, problem))),
    el("label.muted", { for: "pronunciation" }, label("soundsLike")),
    el("div.row", {}, input, el("button", { id: "apply" }, label("apply"))),
    problem,
    el("p.muted", { id: "hint" }, label("pronunciationHint")),
    keep);
}
