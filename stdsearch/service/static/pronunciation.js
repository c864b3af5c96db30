// How the term was pronounced for the search, and a form to correct that.
import { go } from "./address.js";
import { dropPronunciation, keepPronunciation } from "./api.js";
import { button, el } from "./dom.js";
import { label } from "./labels.js";

const LANGUAGES = { en: "English", ja: "日本語" };

function keepControls(term, pronunciation) {
  const outcome = el("p.muted", { role: "status" });
  const keep = button("", label("keep"), async () => {
    keep.disabled = true;
    try {
      await keepPronunciation(term, pronunciation);
      outcome.className = "muted";
      outcome.textContent = label("kept");
    } catch (error) {
      outcome.className = "problem";
      outcome.textContent = error.message;
      keep.disabled = false;
    }
  });
  return [keep, outcome];
}

function keptList(lexicon, writable, refresh) {
  const problem = el("span.problem", { role: "alert" });
  const chip = ({ text, pronunciation }) => {
    if (!writable) return el("span.spelled", {}, pronunciation);
    const onclick = () => dropPronunciation(text, pronunciation).then(refresh).catch((error) => {
      problem.textContent = error.message;
    });
    return el("button.chip", { type: "button", "aria-label": label("drop", pronunciation), onclick }, `${pronunciation} ✕`);
  };
  return el("div.row.wrap", {}, el("span.muted", {}, label("inLexicon")), lexicon.map(chip), problem);
}

export function pronunciationCard(parameters, pronunciations, lexicon, writable, refresh) {
  const given = parameters.get("pronunciation");
  const input = el("input.grow", {
    id: "pronunciation", value: given, size: 8, autocomplete: "off", spellcheck: "false", "aria-describedby": "hint",
  });
  const onsubmit = (event) => {
    event.preventDefault();
    go({ pronunciation: input.value.trim() });
  };
  const readings = pronunciations.filter(({ spelled }) => spelled.length).map(({ language, spelled }) =>
    el("div.row.wrap", { lang: language },
      el("span.muted", {}, LANGUAGES[language] ?? language),
      spelled.map((text) => el("span.spelled", {}, text))));
  return el("form.card.stack", { onsubmit },
    el("h2", {}, label("pronunciation")),
    readings,
    lexicon.length > 0 && keptList(lexicon, writable, refresh),
    el("label.muted", { for: "pronunciation" }, label("soundsLike")),
    el("div.row", {}, input, el("button", {}, label("apply"))),
    el("p.muted", { id: "hint" }, label("pronunciationHint")),
    given && writable && keepControls(parameters.get("q"), given));
}
