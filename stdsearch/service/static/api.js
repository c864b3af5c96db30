// Calls to the server. A failure is thrown as an Error whose message can be shown.
import { FILTERS } from "./address.js";
import { label } from "./labels.js";

export const PAGE_SIZE = 50;
export const LARGEST_PAGE = 1000;
const POSSIBLE_WORDINGS = 3;

/** The error also has the answer's `status`, and for a fault in a query, its `position` and `cause`. */
async function request(url, options) {
  const response = await fetch(url, options).catch(() => {
    throw new Error(label("unreachable"));
  });
  if (response.ok) return response.json();
  const { error, position, cause } = await response.json().catch(() => ({}));
  const { status } = response;
  throw Object.assign(new Error(typeof error === "string" ? error : label("status", status)), { status, position, cause });
}

function url(route, parameters = {}) {
  const pairs = Object.entries(parameters).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  return `/api/${route}?${new URLSearchParams(pairs.filter(([, value]) => value != null))}`;
}

const get = (route, parameters, signal) => request(url(route, parameters), { signal });
const remove = (route, parameters) => request(url(route, parameters), { method: "DELETE" });
const send = (method, route, body) =>
  request(url(route), { method, headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
const WHOLE_SHEET = { limit: 0, format: "csv" };

/** What an address asks for: a `query`, which may be one `term` with its `pronunciation`; `filters`; and `all`. */
export async function question(parameters, signal) {
  const parsed = await get("parse", { q: parameters.get("q"), pronunciation: parameters.get("pronunciation") }, signal);
  return { ...parsed, filters: filtersIn(parameters), all: parameters.get("all") };
}

export const filtersIn = (parameters) => Object.fromEntries(FILTERS.map((name) => [name, parameters.getAll(name)]));
const asTerm = ({ term, pronunciation, filters }) => ({ q: term, pronunciation, ...filters });
const asQuery = ({ query, filters }) => ({ q: query, ...filters });

export const search = (asked, paging, signal) => get("search", { ...asTerm(asked), all: asked.all, ...paging }, signal);
export const query = (asked, paging, signal) => get("query", { ...asQuery(asked), ...paging }, signal);
export const count = (asked, by, signal) => get("count", { ...asQuery(asked), by }, signal);
export const wordings = (asked, signal) => get("wordings", { ...asTerm(asked), possible: POSSIBLE_WORDINGS }, signal);
export const hitsCsv = (asked) => url("search", { ...asTerm(asked), all: asked.all, ...WHOLE_SHEET });
export const matchesCsv = (asked) => url("query", { ...asQuery(asked), ...WHOLE_SHEET });

export const recording = (id, signal) => get(`recordings/${encodeURIComponent(id)}`, {}, signal);
export const recordings = (filters, paging, signal) => get("recordings", { ...filters, ...paging }, signal);
export const status = () => get("status");
export const facets = () => get("facets");

export const keptPronunciations = (text, signal) => get("lexicon", { text }, signal);
export const keepPronunciation = (text, pronunciation) => send("POST", "lexicon", { text, pronunciation });
export const dropPronunciation = (text, pronunciation) => remove("lexicon", { text, pronunciation });

export const marks = (term, signal) => get("marks", { term }, signal);
export const putMark = (mark) => send("PUT", "marks", mark);
export const undoMark = ({ term, heard, id }) => remove("marks", id ? { term, id } : { term, heard });

const watchlist = (name) => `watchlists/${encodeURIComponent(name)}`;
export const watchlists = (signal) => get("watchlists", {}, signal);
export const watch = (name, term) => send("POST", `${watchlist(name)}/terms`, { terms: [term] });
export const dropWatchlist = (name) => remove(watchlist(name));
export const detections = (name, paging, signal) => get(`${watchlist(name)}/detections`, paging, signal);
export const detectionsCsv = (name) => url(`${watchlist(name)}/detections`, WHOLE_SHEET);
