// A transcript that follows playback. Ten hours are 100,000 words, so a paragraph is plain text
// until it nears the screen, and only then gets an element for each word.
import { button, el } from "./dom.js";
import { clock } from "./format.js";
import { label } from "./labels.js";

const PAUSE_SECONDS = 2;
const SHORTEST = 20;
const LONGEST = 80;

function breaksBefore(word, words) {
  const last = words.at(-1);
  const paused = word.start != null && last.end != null && word.start - last.end > PAUSE_SECONDS;
  const finished = words.length >= SHORTEST && /[.?!。？！]$/.test(last.text);
  return word.speaker !== last.speaker || paused || finished || words.length >= LONGEST;
}

/** The paragraphs of all channels, in order of time. */
function paragraphsOf(transcripts) {
  const paragraphs = [];
  for (const { channel, words } of transcripts) {
    const side = transcripts.length > 1 && channel != null && `${label("channel")} ${channel}`;
    let open = null;
    for (const word of words) {
      if (!open || breaksBefore(word, open.words)) {
        open = { words: [], channel, speaker: word.speaker ?? side, start: word.start ?? open?.start };
        paragraphs.push(open);
      }
      open.words.push(word);
    }
  }
  return paragraphs.sort((a, b) => (a.start ?? 0) - (b.start ?? 0));
}

/** The last of `timed` to have started by `seconds`. */
function startedBy(timed, seconds) {
  let [low, high] = [0, timed.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    // A player rounds the position that it is given, sometimes down.
    if (timed[middle].start <= seconds + 0.005) low = middle + 1;
    else high = middle;
  }
  return timed[low - 1];
}

const squeezed = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

function isWithin({ start, end }, stretch) {
  const middle = (start + (end ?? start)) / 2;
  return stretch.start <= middle && middle <= stretch.end;
}

function wordByContext(words, { before, heard, after }) {
  const texts = words.map(({ text }) => squeezed(text));
  const whole = texts.join("");
  const at = whole.indexOf(squeezed(before + heard + after));
  let letters = at < 0 ? whole.indexOf(squeezed(heard)) : at + squeezed(before).length;
  return letters < 0 ? undefined : words.find((_, index) => (letters -= texts[index].length) < 0);
}

export class Transcript {
  #language; #hits; #doubts; #seek; #words; #timed; #current;
  #paragraphs = new Map();

  constructor(transcripts, language, hits, doubts, seek) {
    this.#language = language;
    this.#hits = hits;
    // Recognisers name channels differently, so under a name that this one lacks, only the time counts.
    const named = new Set(transcripts.map(({ channel }) => channel));
    this.#doubts = (channel) => doubts.filter((doubt) => doubt.channel === channel || !named.has(doubt.channel));
    this.#seek = seek;
    const paragraphs = paragraphsOf(transcripts);
    this.#words = paragraphs.flatMap((paragraph) => paragraph.words.map((word, index) => ({ ...word, paragraph, index })));
    this.#timed = this.#words.filter(({ start }) => start != null).sort((a, b) => a.start - b.start);
    this.element = el("div.transcript", { tabindex: 0, role: "region", "aria-label": label("transcript") },
      paragraphs.length ? paragraphs.map((paragraph) => this.#row(paragraph)) : label("noWords"));
    const observer = new IntersectionObserver((entries) => {
      for (const entry of entries) if (entry.isIntersecting) this.#expand(this.#paragraphs.get(entry.target));
    }, { root: this.element, rootMargin: "300px" });
    for (const text of this.#paragraphs.keys()) observer.observe(text);
  }

  /** A hit's first word. Its times may be another recogniser's, and an untimed one is known by its context. */
  wordOf(hit) {
    const own = this.#words.filter(({ paragraph }) => paragraph.channel === hit.channel);
    const words = own.length ? own : this.#words;
    if (hit.start == null) return wordByContext(words, hit);
    const timed = words.filter(({ start }) => start != null);
    const distance = ({ start }) => Math.abs(start - hit.start);
    const inside = timed.filter((word) => isWithin(word, hit));
    const opening = squeezed(hit.heard.split(" ")[0]);
    return inside.find(({ text }) => squeezed(text) === opening) ?? inside[0] ??
      timed.reduce((best, word) => (distance(word) < distance(best) ? word : best), timed[0]);
  }

  wordAt(seconds) {
    return startedBy(this.#timed, seconds);
  }

  /** Marks a word, and if `follow`, keeps it in sight. `insist` scrolls to it even if it was marked already. */
  show(word, follow, insist = false) {
    const span = word && this.#expand(word.paragraph)[word.index];
    if (span === this.#current && !insist) return;
    const entered = span?.parentNode !== this.#current?.parentNode;
    this.#current?.removeAttribute("aria-current");
    this.#current = span;
    if (!span) return;
    span.setAttribute("aria-current", "true");
    if (!follow && !insist) return;
    const box = this.element;
    const offset = span.offsetTop - box.scrollTop;
    if (offset < 0 || offset > box.clientHeight * 0.7) box.scrollTop = span.offsetTop - box.clientHeight / 4;
    // The page itself moves only once a paragraph, so as not to fight someone who scrolls it.
    if (insist || entered) (insist ? span : span.parentNode).scrollIntoView({ block: "nearest" });
  }

  /** Japanese has no spaces, except between words in Latin letters. */
  #gap(words, index) {
    if (!index) return "";
    return this.#language !== "ja" || (/[a-z]$/i.test(words[index - 1].text) && /^[a-z]/i.test(words[index].text)) ? " " : "";
  }

  #row(paragraph) {
    const { words, speaker, start } = paragraph;
    const text = words.map((word, index) => this.#gap(words, index) + word.text).join("");
    paragraph.text = el("p", { lang: this.#language }, text);
    this.#paragraphs.set(paragraph.text, paragraph);
    return el("div.paragraph", {},
      el("div", {},
        start != null && button(".quiet", clock(start), () => this.#seek(start)),
        speaker && el("div.speaker", {}, speaker)),
      paragraph.text);
  }

  #expand(paragraph) {
    const { words } = paragraph;
    if (!paragraph.spans) {
      const doubts = this.#doubts(paragraph.channel);
      paragraph.spans = words.map((word) => this.#word(word, doubts));
      paragraph.text.replaceChildren(...paragraph.spans.flatMap((span, index) => [this.#gap(words, index), span]));
    }
    return paragraph.spans;
  }

  #word(word, doubts) {
    const { text, start } = word;
    if (start == null) return el("span", {}, text);
    const found = this.#hits.some((hit) => hit.match && hit.start != null && isWithin(word, hit));
    const doubtful = doubts.some((doubt) => isWithin(word, doubt));
    const tag = `span.word${found ? ".found" : ""}${doubtful ? ".doubtful" : ""}`;
    return el(tag, { onclick: () => this.#seek(start) }, text);
  }
}
