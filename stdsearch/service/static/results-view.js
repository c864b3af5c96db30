// The results of a search.
import { go } from "./address.js";
import { MOST_HITS, csvUrl, keptPronunciations, marks, search } from "./api.js";
import { chart } from "./chart.js";
import { announce, button, el, notice } from "./dom.js";
import { clearFilters, hasFilters } from "./filters.js";
import { hitItem } from "./hit.js";
import { label } from "./labels.js";
import { wordingsCard } from "./marking.js";
import { pronunciationCard } from "./pronunciation.js";
import { copyLinkButton } from "./share.js";

const nothingFound = (parameters) =>
  notice(label("noHits"), label("noHitsText"),
    hasFilters(parameters) && button("", label("clear"), clearFilters),
    !parameters.has("all") && button("", label("all"), () => go({ all: "true" })));

function more(shown) {
  if (shown >= MOST_HITS) return el("p.muted", {}, label("narrow"));
  const onclick = () => go({ limit: Math.min(MOST_HITS, shown * 4) });
  return el("button", { id: "more", type: "button", onclick }, label("more"));
}

export const resultsView = async (parameters, signal, status) => (await results(parameters, signal, status)).view;

async function results(parameters, signal, status) {
  const term = parameters.get("q");
  const [found, marked, kept] = await Promise.all([search(parameters, signal), marks(term, signal), keptPronunciations(term, signal)]);
  const { writable } = await status;
  // In place and in one step, so that the page neither flashes nor scrolls.
  const refresh = async () => {
    const fresh = await results(parameters, signal, status);
    await fresh.ready;
    if (!signal.aborted) document.querySelector("#results").replaceWith(fresh.view);
  };
  const { card, ready } = wordingsCard(parameters, signal, writable, refresh);
  const verdicts = new Map(marked.marks.map(({ id, verdict }) => [id, verdict]));
  const marking = writable && { term: [term, parameters.get("pronunciation")].filter(Boolean).join("|"), verdicts, refresh };
  const { hits, truncated } = found;
  const summary = label(truncated ? "bestHits" : "hits", hits.length, parameters.get("q"));
  const everything = new URLSearchParams(parameters);
  everything.set("limit", MOST_HITS);
  announce(summary);
  const view = el("div.stack", { id: "results" },
    el("div.row.wrap.heading", {},
      el("h1.grow", {}, summary),
      copyLinkButton(),
      hits.length > 0 && el("a.button", { href: csvUrl(everything), download: true }, label("export"))),
    ...found.warnings.map((warning) => el("p", { role: "note" }, warning)),
    el("div.results", {},
      el("div.stack", {},
        hits.length ? el("ol.card.list", {}, hits.map((hit) => hitItem(hit, marking))) : nothingFound(parameters),
        truncated && more(hits.length)),
      el("aside.stack", {},
        pronunciationCard(parameters, found.pronunciations, kept.lexicon, writable, refresh), card, chart(found))));
  return { view, ready };
}
