// What the archive keeps for everyone: watchlists with their detections, and pronunciations.
import { freshLink, go } from "./address.js";
import * as api from "./api.js";
import { announce, button, el, notice, problemLine } from "./dom.js";
import { clock, dotted, titleOf } from "./format.js";
import { highlighted } from "./hit.js";
import { label } from "./labels.js";
import { firstPage, foldedList, pagedList } from "./paging.js";
import { keptChip } from "./pronunciation.js";

const TERMS_SHOWN = 10;

const termLink = ({ text, pronunciation }) => el("li", {}, el("a.spelled", { href: freshLink({ q: text, pronunciation }) }, text));

function watchlistItem({ name, terms, detections }, writable) {
  const problem = problemLine();
  const remove = button("", label("dropList"), () => confirm(label("dropListSure", name)) && problem.attempt(async () => {
    await api.dropWatchlist(name);
    go({});
  }));
  remove.ariaLabel = `${label("dropList")}: ${name}`;
  return el("li.stack", {},
    el("div.row.wrap", {},
      el("h2", {}, el("a", { href: freshLink({ watchlist: name }), "data-stop": true }, name)),
      el("span.muted.grow", {}, label("detections", detections)),
      writable && remove),
    foldedList("ul.row.wrap", terms, TERMS_SHOWN, termLink),
    problem);
}

function pronunciationItem(entry, writable) {
  const problem = problemLine();
  return el("li.row.wrap", {},
    el("a.grow", { href: freshLink({ q: entry.text }), "data-stop": true }, entry.text), keptChip(entry, writable, problem), problem);
}

export async function savedView(parameters, { signal, status }) {
  const { writable, bound } = await status;
  // A bound key may not list the whole store's pronunciations.
  const [{ watchlists }, { lexicon }] = await Promise.all([api.watchlists(signal), !bound && api.keptPronunciations(null, signal)]);
  const section = (title, values, itemOf, none) => el("section.stack", {},
    el("h1", {}, label(title)),
    values.length ? foldedList("ul.card.list", values, api.PAGE_SIZE, (value) => itemOf(value, writable)) : el("p.card.muted", {}, label(none)));
  announce(label("saved"));
  return el("div.stack.saved", {},
    section("watchlists", watchlists, watchlistItem, "noWatchlists"),
    !bound && section("keptPronunciations", lexicon, pronunciationItem, "noPronunciations"));
}

function detectionItem({ list, term, recording, offset, timestamp, speaker, heard, context, metadata }, terms) {
  const pronunciation = terms.find(({ text }) => text === term)?.pronunciation;
  const href = freshLink({ watchlist: list, view: recording, t: offset, q: term, pronunciation });
  return el("li", {},
    el("div.row.wrap", {},
      el("h2", {}, el("a", { href, "data-stop": true }, titleOf(recording, metadata))),
      el("span.muted.grow", {}, dotted(clock(offset), speaker, timestamp.slice(0, 10))),
      el("span.muted", {}, term)),
    context && el("p.context", {}, highlighted({ context, heard, before: "" })));
}

export async function detectionsView(parameters, { signal }) {
  const name = parameters.get("watchlist");
  const fetchPage = (paging) => api.detections(name, paging, signal);
  const [page, { watchlists }] = await Promise.all([fetchPage(firstPage()), api.watchlists(signal)]);
  const { terms = [], detections = 0 } = watchlists.find((watchlist) => watchlist.name === name) ?? {};
  const summary = `${name}: ${label("detections", detections)}`;
  announce(summary);
  return el("div.stack", {},
    el("p", {}, el("a", { href: freshLink({ saved: "true" }) }, label("allLists"))),
    el("div.row.wrap.heading", {},
      el("h1.grow", {}, summary),
      detections > 0 && el("a.button", { href: api.detectionsCsv(name), download: true }, label("export"))),
    page.detections.length
      ? pagedList(page, fetchPage, (found) => found.detections.map((detection) => detectionItem(detection, terms)))
      : notice(label("noDetections"), label("noDetectionsText")));
}
