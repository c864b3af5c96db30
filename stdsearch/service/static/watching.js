// The form that saves a search in a watchlist.
import { freshLink } from "./address.js";
import { watch, watchlists } from "./api.js";
import { el, problemLine } from "./dom.js";
import { label } from "./labels.js";

const LONGEST_NAME = 100;

export function watchForm({ query, term, pronunciation, filters }, signal) {
  const entry = term ? { text: term, pronunciation } : { text: query, is_query: true };
  const [problem, outcome, names] = [problemLine(), el("p", { role: "status" }), el("datalist", { id: "list-names" })];
  // Only suggestions, so a failure can pass in silence.
  const onfocus = () => watchlists(signal).then((found) => {
    names.replaceChildren(...found.watchlists.map(({ name }) => el("option", { value: name })));
  }, () => {});
  const input = el("input", {
    required: true, pattern: ".*[^.\\s].*", maxlength: LONGEST_NAME, list: names.id, autocomplete: "off", onfocus,
    placeholder: label("listName"), "aria-label": label("listName"),
  });
  const save = el("button", {}, label("watch"));
  const onsubmit = async (event) => {
    event.preventDefault();
    save.disabled = true;
    outcome.replaceChildren();
    await problem.attempt(async () => {
      const { name, detections } = await watch(input.value.trim(), entry);
      outcome.append(el("a", { href: freshLink({ watchlist: name }) }, label("watched", name, detections)));
    });
    save.disabled = false;
  };
  const isFiltered = Object.values(filters).some((values) => values.length);
  return el("form.row.wrap.grow", { onsubmit }, input, names, save, outcome, problem,
    isFiltered && el("p.muted", {}, label("unfiltered")));
}
