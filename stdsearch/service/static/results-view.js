// The results of a search.
import { go } from "./address.js";
import { MOST_HITS, csvUrl, search } from "./api.js";
import { chart } from "./chart.js";
import { announce, button, el, notice } from "./dom.js";
import { clearFilters, hasFilters } from "./filters.js";
import { hitItem } from "./hit.js";
import { label } from "./labels.js";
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

export async function resultsView(parameters, signal, status) {
  const found = await search(parameters, signal);
  const { writable } = await status;
  const { hits, truncated } = found;
  const summary = label(truncated ? "bestHits" : "hits", hits.length, parameters.get("q"));
  const everything = new URLSearchParams(parameters);
  everything.set("limit", MOST_HITS);
  announce(summary);
  return el("div.stack", {},
    el("div.row.wrap.heading", {},
      el("h1.grow", {}, summary),
      copyLinkButton(),
      hits.length > 0 && el("a.button", { href: csvUrl(everything), download: true }, label("export"))),
    ...found.warnings.map((warning) => el("p", { role: "note" }, warning)),
    el("div.results", {},
      el("div.stack", {},
        hits.length ? el("ol.card.list", {}, hits.map(hitItem)) : nothingFound(parameters),
        truncated && more(hits.length)),
      el("aside.stack", {}, pronunciationCard(parameters, found.pronunciations, writable), chart(found))));
}
