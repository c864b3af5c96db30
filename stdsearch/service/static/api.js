// Calls to the server. A failure is thrown as an Error whose message can be shown.
import { FILTERS } from "./address.js";
import { label } from "./labels.js";

export const PAGE_SIZE = 50;
export const MOST_HITS = 1000;
const POSSIBLE_WORDINGS = 3;
const SEARCH_PARAMETERS = ["q", "pronunciation", "all", "limit", ...FILTERS];

async function request(url, options) {
  const response = await fetch(url, options).catch(() => {
    throw new Error(label("unreachable"));
  });
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  throw new Error(typeof body.error === "string" ? body.error : label("status", response.status));
}

const get = async (url, signal) => (await request(url, { signal })).json();

function searchUrl(parameters) {
  const query = new URLSearchParams([...parameters].filter(([name]) => SEARCH_PARAMETERS.includes(name)));
  if (!query.has("limit")) query.set("limit", PAGE_SIZE);
  return `/api/search?${query}`;
}

export const search = (parameters, signal) => get(searchUrl(parameters), signal);
export const csvUrl = (parameters) => `${searchUrl(parameters)}&format=csv`;
export const recording = (id, signal) => get(`/api/recordings/${encodeURIComponent(id)}`, signal);
export const recordings = (after, signal) =>
  get(`/api/recordings?${new URLSearchParams({ limit: PAGE_SIZE, ...(after && { after }) })}`, signal);
export const status = () => get("/api/status");
export const facets = () => get("/api/facets");

const send = (method, url, body) =>
  request(url, { method, headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
const remove = (url, parameters) => request(`${url}?${new URLSearchParams(parameters)}`, { method: "DELETE" });

export const keptPronunciations = (text, signal) => get(`/api/lexicon?${new URLSearchParams({ text })}`, signal);
export const keepPronunciation = (text, pronunciation) => send("POST", "/api/lexicon", { text, pronunciation });
export const dropPronunciation = (text, pronunciation) => remove("/api/lexicon", { text, pronunciation });

export function wordings(parameters, signal) {
  const own = [...parameters].filter(([name]) => ["q", "pronunciation", ...FILTERS].includes(name));
  return get(`/api/wordings?${new URLSearchParams([...own, ["possible", POSSIBLE_WORDINGS]])}`, signal);
}

export const marks = (term, signal) => get(`/api/marks?${new URLSearchParams({ term })}`, signal);
export const putMark = (mark) => send("PUT", "/api/marks", mark);
export const undoMark = ({ term, heard, id }) => remove("/api/marks", id ? { term, id } : { term, heard });
