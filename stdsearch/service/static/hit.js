// One hit in the list of results, and one recording with its hits.
import { link } from "./address.js";
import { el, pairs } from "./dom.js";
import { clock, dayOf, dotted, percent, titleOf } from "./format.js";
import { label } from "./labels.js";
import { markButtons } from "./marking.js";
import { foldedList } from "./paging.js";
import { LEAD_IN, play } from "./player.js";

const HITS_SHOWN = 3;

function score(hit, marks) {
  const verdict = !hit.match ? "unlikely" : hit.score >= 0.7 ? "likely" : "possible";
  return el("div.score", { title: label("score") },
    el("strong", {}, percent(hit.score)),
    el("div.gauge", {}, el("span", { style: { width: percent(hit.score) } })),
    el("span.muted", {}, label(verdict)),
    marks);
}

function playButton(hit, title) {
  const obstacle = !hit.media ? label("noMedia") : hit.start == null ? label("untimed") : null;
  const name = obstacle ?? label("play", dotted(title, clock(hit.start)));
  const onclick = ({ currentTarget }) => {
    document.querySelector(".hit.current")?.classList.remove("current");
    currentTarget.closest(".hit").classList.add("current");
    play({ ...hit, title }, hit.start - LEAD_IN);
  };
  const disabled = obstacle !== null;
  return el("button.play", { type: "button", title: name, "aria-label": name, disabled, "data-stop": !disabled, onclick });
}

/** The context with what was heard marked. It is cut from `context`, which has the language's own spacing. */
export function highlighted({ context: text, before, heard }) {
  const start = text.indexOf(heard, before.length);
  if (start < 0) return text;
  return [text.slice(0, start), el("mark", {}, heard), text.slice(start + heard.length)];
}

/** `marking` is absent where nothing may be written. A marked hit stays in its place, so that a slip can be undone. */
export function hitItem(hit, marking, isGrouped = false) {
  const marked = (verdict) => {
    if (!verdict) return marking.refresh();
    marking.verdicts.set(hit.id, verdict);
    item.replaceWith(hitItem({ ...hit, match: verdict === "right", score: Number(verdict === "right") }, marking, isGrouped));
  };
  const marks = marking &&
    markButtons({ term: marking.term, id: hit.id, recording: hit.recording }, hit.heard, marking.verdicts.get(hit.id), marked);
  const title = titleOf(hit.recording, hit.metadata);
  const control = playButton(hit, title);
  const href = link({ view: hit.recording, t: hit.start, hit: hit.start == null ? hit.id : null });
  const channel = hit.channel != null && `${label("channel")} ${hit.channel}`;
  const written = Object.entries(hit.recognized).map(([name, text]) => [name, text || "—"]);
  const item = el(hit.match ? "li.hit" : "li.hit.rejected", {},
    control,
    el("div", {},
      el(isGrouped ? "h3" : "h2", {},
        el("a", { href, "data-stop": control.disabled }, isGrouped ? clock(hit.start) || label("open") : title)),
      el("span.muted", {}, isGrouped ? hit.speaker : dotted(clock(hit.start), hit.speaker, dayOf(hit.metadata))),
      el("p.context", {}, highlighted(hit)),
      el("details", {}, el("summary", {}, label("recognized")), pairs(written), channel && el("p.muted", {}, channel))),
    score(hit, marks));
  return item;
}

export function matchItem({ recording, metadata, hits, media, media_type }, marking) {
  return el("li.match", {},
    el("div.row.wrap", {},
      el("h2", {}, el("a", { href: link({ view: recording }), "data-stop": !hits.length }, titleOf(recording, metadata))),
      el("span.muted", {}, dotted(dayOf(metadata), hits.length && label("hitCount", hits.length)))),
    hits.length > 0 && foldedList("ol", hits, HITS_SHOWN, (hit) => hitItem({ ...hit, media, media_type }, marking, true)));
}
