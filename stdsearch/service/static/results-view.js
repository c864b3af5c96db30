// The results of a search: a term's hits, best first, or the recordings that meet a query.
import { current, go, link, note } from "./address.js";
import * as api from "./api.js";
import { asOneTermButton, showBox } from "./box.js";
import { breakdown } from "./breakdown.js";
import { chart } from "./chart.js";
import { announce, button, byId, el, notes, notice, problemLine } from "./dom.js";
import { clearFilters, hasFilters } from "./filters.js";
import { hitItem, matchItem } from "./hit.js";
import { label } from "./labels.js";
import { queryWordingsCard, wordingsCard } from "./marking.js";
import { firstPage, pagedList } from "./paging.js";
import { pronunciationCard } from "./pronunciation.js";
import { copyLinkButton } from "./share.js";
import { watchForm } from "./watching.js";

const COUNTED_BY = ["day", "speaker", "term", "*"];
/** How long the list waits for the counts, which would move it if they came later. */
const COUNTS_PATIENCE_MS = 500;

async function nothingFound(asked, parameters, signal) {
  const elsewhere = hasFilters(parameters) && await api.count({ ...asked, filters: {} }, [], signal);
  if (elsewhere.recordings) {
    const found = asked.term ? label("hitCount", elsewhere.hits) : label("recordingCount", elsewhere.recordings);
    return notice(label("filteredOut"), label("filteredOutText", found), button(".primary", label("clear"), clearFilters));
  }
  if (!asked.term) return notice(label("noMatches"), label("noMatchesText"), asOneTermButton(asked.query));
  const q = asked.term.replace(/(?<=\S )(?:and not|and|or|not)(?= \S)/gi, (word) => word.toUpperCase());
  return notice(label("noHits"), label("noHitsText"),
    q !== asked.term && button("", label("asQuery", q), () => go({ q, pronunciation: null })),
    !asked.all && button("", label("all"), () => go({ all: "true", group: null })));
}

/** The first page, and how to go on. A term's `summary` may wait for the counts. */
async function listing(asked, isGrouped, signal) {
  if (isGrouped) {
    const fetchPage = (paging) => api.query(asked, paging, signal);
    const page = await fetchPage(firstPage());
    const hits = page.total_hits > 0 && label("hitCount", page.total_hits);
    return {
      page, fetchPage, isEmpty: !page.total, csv: api.matchesCsv(asked),
      summary: () => label("matches", page.total, hits),
      itemsOf: ({ recordings }, marking) => recordings.map((match) => matchItem(match, marking)),
    };
  }
  const fetchPage = (paging) => api.search(asked, paging, signal);
  const page = await fetchPage({ ...firstPage(), total: asked.all });
  const total = page.truncated ? page.total : page.hits.length;
  return {
    page, fetchPage, isEmpty: !page.hits.length, csv: api.hitsCsv(asked),
    summary: (counted) => (total ?? counted) == null
      ? label("bestHits", page.hits.length, asked.term) : label("hits", total ?? counted, asked.term),
    itemsOf: ({ hits }, marking) => hits.map((hit) => hitItem(hit, marking)),
  };
}

/** Less usual things to do with results, behind one button. */
function moreActions(asked, isGrouped, writable, signal) {
  const panel = el("div.card.row.wrap.actions", { hidden: true },
    asked.term && el("a.button", { href: link({ group: isGrouped ? null : "recording", limit: null }) },
      label(isGrouped ? "ungroup" : "group")),
    writable && watchForm(asked, signal));
  const toggle = button("", label("actions"), () => {
    panel.hidden = !panel.hidden;
    toggle.ariaExpanded = String(!panel.hidden);
    if (!panel.hidden) panel.querySelector("a, input").focus();
  });
  toggle.ariaExpanded = "false";
  return panel.children.length ? [toggle, panel] : [];
}

function fillOverview(card, { groups }, asked) {
  const parts = [chart(groups.day, Boolean(asked.term)), breakdown(groups, Boolean(asked.term))].filter(Boolean);
  card.append(...parts);
  card.hidden = !parts.length;
}

async function results(context, refused) {
  const { signal, status } = context;
  const asked = await api.question(current(), signal);
  if (asked.pronunciation && current().get("q").includes("|")) {
    // It has a box of its own.
    note({ q: current().get("q").replace(/\s*\|[^"”」]*/, ""), pronunciation: asked.pronunciation });
    showBox();
  }
  const parameters = current();
  const isGrouped = !asked.term || parameters.has("group");
  const [found, marked, kept, { writable, marksHits }] = await Promise.all([
    listing(asked, isGrouped, signal),
    asked.term && api.marks(asked.term, signal),
    asked.term && api.keptPronunciations(asked.term, signal),
    status,
  ]);
  // In place and in one step, so that the page neither flashes nor scrolls.
  const refresh = async () => {
    const fresh = await results(context);
    await fresh.ready;
    if (!signal.aborted) byId("results")?.replaceWith(fresh.view);
  };
  const marking = marksHits && asked.term && {
    term: [asked.term, asked.pronunciation].filter(Boolean).join("|"),
    verdicts: new Map(marked.marks.map(({ id, verdict }) => [id, verdict])),
    refresh,
  };
  const heading = el("h1.grow", {}, found.summary());
  const overview = el("div.card.stack.overview", { hidden: true });
  const counted = found.isEmpty || api.count(asked, COUNTED_BY, signal).then((counts) => {
    heading.textContent = found.summary(counts.hits);
    fillOverview(overview, counts, asked);
  }, (error) => {
    overview.append(problemLine(error.message));
    overview.hidden = false;
  });
  const wordings = (asked.term ? wordingsCard : queryWordingsCard)(asked, signal, writable, refresh);
  const list = found.isEmpty
    ? await nothingFound(asked, parameters, signal)
    : pagedList(found.page, found.fetchPage, (page) => found.itemsOf(page, marking));
  await Promise.race([counted, new Promise((resolve) => setTimeout(resolve, COUNTS_PATIENCE_MS))]);
  signal.throwIfAborted();

  const [toggle, actions] = moreActions(asked, isGrouped, writable, signal);
  // The page reads queries itself, so a term that looks like one was quoted on purpose.
  const warnings = found.page.warnings.filter((warning) => !warning.includes("was searched as one term"));
  announce(heading.textContent);
  const view = el("div.stack", { id: "results" },
    el("div.row.wrap.heading", {},
      heading, copyLinkButton(), !found.isEmpty && el("a.button", { href: found.csv, download: true }, label("export")), toggle),
    actions,
    notes([...warnings, ...(asked.all && !found.isEmpty ? [label(isGrouped ? "onlyMatchesListed" : "onlyMatchesCounted")] : [])]),
    el("div.results", {},
      overview,
      el("div.stack.found", {}, list),
      el("aside.stack", {},
        asked.term && pronunciationCard(asked, found.page.pronunciations ?? [], kept.lexicon, writable, refused),
        wordings.card)));
  return { view, ready: Promise.all([wordings.ready, counted]) };
}

/** A pronunciation that cannot be read is left in its box, with the reason, beside the results without it. */
export async function resultsView(parameters, context) {
  let shown;
  try {
    shown = await results(context);
  } catch (error) {
    const pronunciation = current().get("pronunciation");
    if (error.status !== 400 || !pronunciation || context.signal.aborted) throw error;
    note({ pronunciation: null });
    shown = await results(context, { pronunciation, reason: error.message }).catch((other) => {
      if (!context.signal.aborted) note({ pronunciation });
      throw other;
    });
  }
  // Wrapped, so that what `refresh` replaces is still the element that the page holds.
  return el("div", {}, shown.view);
}
