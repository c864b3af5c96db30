// One recording: its facts, a timeline of the term's hits, and the transcript.
import { NO_RECORDING, link, note } from "./address.js";
import * as api from "./api.js";
import { announce, button, el } from "./dom.js";
import { dayOf, dotted, fieldsOf, titleOf } from "./format.js";
import { label } from "./labels.js";
import * as player from "./player.js";
import { copyLinkButton } from "./share.js";
import { timeline } from "./timeline.js";
import { Transcript } from "./transcript.js";

// Links round a hit's time, and players the position that they are given.
const ROUNDING = 0.02;

async function allHits(parameters, signal) {
  const question = await api.question(parameters, signal);
  const asked = { ...question, filters: { ...question.filters, recording: parameters.get("view") } };
  if (!asked.term) return (await api.query(asked, {}, signal)).recordings[0]?.hits ?? [];
  const hits = [];
  let page = {};
  do {
    page = await api.search(asked, { limit: api.LARGEST_PAGE, after: page.next }, signal);
    hits.push(...page.hits);
  } while (page.next);
  return hits.sort((a, b) => a.start - b.start);
}

/** A failed search must not hide the transcript, so its error is returned. */
const findHits = async (parameters, signal) =>
  parameters.get("q") ? allHits(parameters, signal).then((hits) => ({ hits }), (error) => ({ hits: [], error })) : { hits: [] };

function backLink(parameters) {
  if (!parameters.has("watchlist")) return el("a", { href: link(NO_RECORDING) }, label(parameters.get("q") ? "back" : "home"));
  return el("a", { href: link({ ...NO_RECORDING, q: null, pronunciation: null }) }, `← ${parameters.get("watchlist")}`);
}

/** The one named in the link, or else one that writes punctuation, which reads best. */
function firstRecognizer(transcripts, wanted) {
  const punctuated = ({ words }) => words.slice(0, 200).some(({ text }) => /[,.、。]$/.test(text));
  const named = transcripts.find(({ recognizer }) => recognizer === wanted);
  return (named ?? transcripts.find(punctuated) ?? transcripts[0])?.recognizer;
}

function heading(recording, title, back, copyLink) {
  const speakers = recording.speakers.length > 0 && `${label("speaker")}: ${recording.speakers.join(", ")}`;
  return [
    el("p", {}, back),
    el("div.row", {},
      el("div.grow", {},
        el("h1", {}, title),
        el("p.muted", {}, dotted(dayOf(recording.metadata), speakers, ...fieldsOf(recording.metadata)))),
      copyLink),
    !recording.media && el("p.muted", {}, label("noMedia")),
  ];
}

export async function recordingView(parameters, { signal, isRedrawn }) {
  const [recording, found] = await Promise.all([api.recording(parameters.get("view"), signal), findHits(parameters, signal)]);
  signal.throwIfAborted();
  const term = parameters.get("q");
  const source = { ...recording, title: titleOf(recording.id, recording.metadata) };
  const { hits } = found;
  const timed = hits.filter((hit) => hit.start != null);
  const doubts = recording.doubtful.filter(({ start }) => start != null);
  const asked = Number(parameters.get("t") ?? NaN);
  let position = (isRedrawn ? player.positionIn(source) : null) ?? (Number.isFinite(asked) ? Math.max(0, asked) : 0);
  let chosen = hits.find(({ id, start }) => id === parameters.get("hit") || (start != null && Math.abs(start - asked) < ROUNDING));
  let transcript, chosenWord;

  const follow = el("input", { type: "checkbox", checked: true });
  const holder = el("div");
  const track = recording.seconds > 0 ? timeline(recording.seconds, timed, seek, choose) : null;
  const counter = el("span.muted", { role: "status" });
  const [previous, next] = [button("", label("previous"), () => step(-1)), button("", label("next"), () => step(1))];
  const here = () => (chosen && isAtChosen() ? linkTo(chosen) : { t: Number(position.toFixed(2)), hit: null });
  const linkTo = ({ start, id }) => ({ t: start, hit: start == null ? id : null });

  /** From the lead-in until it has been said, the chosen hit's word is the current one. */
  function isAtChosen() {
    if (chosen.start == null) return true;
    return position > chosen.start - player.LEAD_IN - ROUNDING && position < Math.max(chosenWord?.end ?? 0, chosen.start + ROUNDING);
  }

  function show(seconds, insist = false) {
    position = seconds;
    track?.show(seconds);
    transcript.show(chosen && isAtChosen() ? chosenWord : transcript.wordAt(seconds), follow.checked, insist);
    previous.disabled = !neighbour(-1);
    next.disabled = !neighbour(1);
  }

  function neighbour(direction) {
    if (chosen) return hits[hits.indexOf(chosen) + direction];
    return direction > 0 ? hits.find(({ start }) => (start ?? Infinity) >= position) : timed.findLast(({ start }) => start < position);
  }

  function select(hit) {
    chosen = hit;
    chosenWord = hit && transcript.wordOf(hit);
    track?.select(hit);
    counter.textContent = hit ? `${hits.indexOf(hit) + 1} / ${hits.length}` : "";
  }

  function seek(seconds, hit) {
    select(hit);
    if (source.media && hit?.start !== null) player.play(source, seconds);
    show(seconds, true);
    note(here());
  }

  function choose(hit) {
    seek(hit.start == null ? position : Math.max(0, hit.start - player.LEAD_IN), hit);
  }

  function step(direction) {
    choose(neighbour(direction));
    // A button that has just been switched off would drop the keyboard's place.
    if (!neighbour(direction)) (direction > 0 ? previous : next).focus({ preventScroll: true });
  }

  function read(name) {
    const channels = recording.transcripts.filter(({ recognizer }) => recognizer === name);
    transcript = new Transcript(channels, recording.language, hits, doubts, seek);
    holder.replaceChildren(transcript.element);
    select(chosen);
    // Scrolling to a word needs the transcript laid out.
    requestAnimationFrame(() => show(position, position > 0 || Boolean(chosen)));
  }

  const first = firstRecognizer(recording.transcripts, parameters.get("recognizer"));
  const onchange = ({ target }) => {
    note({ recognizer: target.value });
    read(target.value);
  };
  const names = [...new Set(recording.transcripts.map(({ recognizer }) => recognizer))];
  const options = names.map((name) => el("option", { value: name, selected: name === first }, name));
  read(first);
  if (source.media) {
    if (!isRedrawn) player.cue(source, position);
    player.watch(source, show, signal);
  }
  announce(source.title);

  const summary = term && !found.error ? label("hits", hits.length, term) : label("timeline");
  return el("div.stack", {},
    heading(recording, source.title, backLink(parameters), copyLinkButton(here)),
    el("section.card.stack", {},
      el("div.row.wrap", {}, el("h2.grow", {}, summary), hits.length > 0 && el("div.row", {}, previous, next, counter)),
      found.error && el("p.problem", { role: "alert" }, found.error.message),
      track?.element ?? el("p.muted", {}, label("untimed"))),
    el("section.card.stack", {},
      el("div.row.wrap", {},
        el("h2.grow", {}, label("transcript")),
        doubts.length > 0 && el("span.muted.doubtful", {}, label("doubtful")),
        el("label.row.muted", {}, follow, label("follow")),
        el("select", { "aria-label": label("recognizer"), onchange }, options)),
      holder));
}
