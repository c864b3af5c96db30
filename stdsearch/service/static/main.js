// Starts the page, and shows the view that the address asks for.
import { changed, current, visit } from "./address.js";
import * as api from "./api.js";
import { showBox, syntaxFault, translateBox } from "./box.js";
import { announce, button, byId, el, notice } from "./dom.js";
import { buildFilters, clearFilters, hasFilters, showFilters } from "./filters.js";
import { dotted, duration } from "./format.js";
import { homeView } from "./home-view.js";
import { listenForKeys } from "./keys.js";
import { label, language, switchLanguage } from "./labels.js";
import { recordingView } from "./recording-view.js";
import { resultsView } from "./results-view.js";
import { detectionsView, savedView } from "./saved-view.js";

const content = byId("content");
// Searching works without these two, and reports a server that is down.
// Wordings, pronunciations and watchlists hold for the whole store, which a bound key may not change.
const status = api.status().then((found) => ({ ...found, writable: found.writable && !found.bound, marksHits: found.writable }), () => ({}));
const facets = api.facets().catch(() => ({ speakers: [], fields: {} }));
/** What is on the screen, and the list that waits as it was left while one of its recordings is open. */
let showing, waiting;

function viewOf(parameters) {
  if (parameters.get("view")) return recordingView;
  if (parameters.get("watchlist")) return detectionsView;
  if (parameters.has("saved")) return savedView;
  return parameters.get("q")?.trim() ? resultsView : homeView;
}

/** The same for two addresses of one list, however it is charted and however far it has grown. */
function listKey() {
  const parameters = changed({ limit: null, by: null, share: null });
  parameters.sort();
  return `${language} ${parameters}`;
}

function failure(error, parameters) {
  if (error.position != null) return syntaxFault(parameters.get("q"), error);
  const card = notice(label("failed"), error.message,
    button(".primary", label("retry"), () => render()),
    error.status === 400 && hasFilters(parameters) && button("", label("clear"), clearFilters));
  card.setAttribute("role", "alert");
  return card;
}

/** Sets aside or ends what is showing, and gives the waiting list if `view` returns to it. */
function leave(view) {
  if (view === recordingView && showing?.element && showing.view !== recordingView) {
    waiting = { ...showing, scrolled: scrollY, focused: document.activeElement };
    return null;
  }
  showing?.requests.abort();
  if (view === recordingView) return null;
  const list = waiting;
  waiting = null;
  if (list?.key === listKey()) return list;
  list?.requests.abort();
  return null;
}

/** `scrolled` is where the page should stand, if it is known. `isRedrawn` leaves the box and the player alone. */
async function render({ scrolled, isRedrawn = false } = {}) {
  const parameters = current();
  const [view, q, focused] = [viewOf(parameters), parameters.get("q"), document.activeElement];
  // The same search, only narrowed or corrected, stays in sight until its successor is ready.
  const staysPut = showing?.element && showing.view === view && showing.q === q && (view !== recordingView || isRedrawn);
  const returned = leave(view);
  const own = (showing = returned ?? { view, q, key: listKey(), requests: new AbortController() });
  if (!isRedrawn) showBox();
  showFilters(parameters);
  document.title = dotted(q, parameters.get("view"), parameters.get("watchlist"), "stdsearch");

  if (!returned) {
    announce(label("loading"));
    content.ariaBusy = "true";
    if (!staysPut) {
      content.replaceChildren(el("div.stack", {},
        el("p.muted", {}, label("loading")), el("div.card.placeholder"), el("div.card.placeholder")));
      scrollTo(0, 0);
    }
    const { signal } = own.requests;
    const element = await view(parameters, { signal, status, isRedrawn })
      .catch((error) => signal.aborted || failure(error, parameters));
    if (signal.aborted) return;
    own.element = element;
  }
  const place = returned?.scrolled ?? scrolled ?? scrollY;
  content.replaceChildren(own.element);
  content.ariaBusy = "false";
  scrollTo(0, place);
  // The control that was used is gone; a keyboard must not be sent back to the top of the page.
  if (returned?.focused.isConnected) returned.focused.focus({ preventScroll: true });
  else if (!focused.isConnected && document.activeElement === document.body) (byId(focused.id) ?? content).focus({ preventScroll: true });
}

function translate() {
  document.documentElement.lang = language;
  for (const element of document.querySelectorAll("[data-label]")) element.textContent = label(element.dataset.label);
  Object.assign(byId("language"), language === "ja" ? { lang: "en", textContent: "English" } : { lang: "ja", textContent: "日本語" });
  translateBox();
  buildFilters(facets);
  status.then(({ recordings, hours }) => {
    if (recordings) byId("totals").textContent = label("totals", recordings, duration(hours));
  });
}

byId("language").onclick = () => {
  switchLanguage();
  translate();
  render({ isRedrawn: true });
};

addEventListener("click", (event) => {
  const anchor = event.target.closest("a");
  if (anchor?.pathname !== "/" || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  visit(anchor.href);
});
addEventListener("addresschange", () => render());
addEventListener("addressnote", () => Object.assign(showing, { key: listKey(), q: current().get("q") }));
addEventListener("popstate", ({ state }) => render({ scrolled: state?.scrolled }));
addEventListener("pagehide", () => history.replaceState({ scrolled: scrollY }, ""));
// The browser would scroll before the list is there.
history.scrollRestoration = "manual";

listenForKeys();
translate();
render({ scrolled: history.state?.scrolled });
if (!location.search) byId("q").focus();
