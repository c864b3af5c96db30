// The page's whole state is its query string, so every view can be shared and Back works.

export const FILTERS = ["since", "until", "speaker", "recording", "where"];
/** The changes that lead from a recording to the list that it was opened from. */
export const NO_RECORDING = { view: null, t: null, hit: null, recognizer: null };

export const current = () => new URLSearchParams(location.search);

/** The current parameters with changes: a list repeats its parameter, and null or "" removes it. */
export function changed(changes) {
  const parameters = current();
  for (const [name, values] of Object.entries(changes)) {
    parameters.delete(name);
    for (const value of [values].flat()) if (value != null && value !== "") parameters.append(name, value);
  }
  return parameters;
}

export const link = (changes) => `/?${changed(changes)}`.replace(/\?$/, "");

/** A link that keeps nothing of the current address. */
export const freshLink = (parameters) =>
  `/?${new URLSearchParams(Object.entries(parameters).filter(([, value]) => value != null))}`;

export function visit(href) {
  history.replaceState({ scrolled: scrollY }, "");
  if (new URL(href, location.href).href !== location.href) history.pushState(null, "", href);
  dispatchEvent(new Event("addresschange"));
}

export const go = (changes) => visit(link(changes));

/** Notes a change that is already on the screen. */
export function note(changes) {
  history.replaceState(history.state, "", link(changes));
  dispatchEvent(new Event("addressnote"));
}
