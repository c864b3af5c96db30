// Before a search: what the page is for, and the archive's recordings.
import { link } from "./address.js";
import { filtersIn, recordings } from "./api.js";
import { announce, button, el, notes, notice } from "./dom.js";
import { clearFilters, hasFilters } from "./filters.js";
import { clock, dayOf, dotted, titleOf } from "./format.js";
import { label } from "./labels.js";
import { firstPage, pagedList } from "./paging.js";

const item = ({ id, metadata, seconds }) =>
  el("li.row.wrap", {},
    el("a.grow", { href: link({ view: id }), "data-stop": true }, titleOf(id, metadata)),
    el("span.muted", {}, dotted(dayOf(metadata), seconds && clock(seconds))));

export async function homeView(parameters, { signal }) {
  const fetchPage = (paging) => recordings(filtersIn(parameters), paging, signal);
  const page = await fetchPage(firstPage());
  announce("");
  if (!page.recordings.length && !hasFilters(parameters)) return notice(label("noRecordings"), label("noRecordingsText"));
  return el("div.stack", {},
    el("div.welcome", {}, el("h1", {}, label("welcome")), el("p", {}, label("welcomeText"))),
    el("h2", {}, label("recordings")),
    notes(page.warnings),
    page.recordings.length
      ? pagedList(page, fetchPage, ({ recordings }) => recordings.map(item))
      : notice(label("filteredOut"), label("noneFiltered"), button("", label("clear"), clearFilters)));
}
