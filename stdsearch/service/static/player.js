// The one player, at the foot of the page. It keeps playing while the views change.
import { byId } from "./dom.js";
import { label } from "./labels.js";

/** Seconds played before a hit, so that the ear has settled when the term comes. */
export const LEAD_IN = 1.5;

const dock = byId("player");
const [audio, video] = dock.querySelectorAll("audio, video");
const problem = byId("player-error");
let active = audio;

const holds = (source) => active.getAttribute("src") === source.media;

function close() {
  active.removeAttribute("src");
  active.load();
  dock.hidden = problem.hidden = true;
}

/** Moves to a second of `source` ({media, media_type, title}) without starting it. */
export function cue(source, seconds) {
  if (!holds(source) || active.error) {
    close();
    active = source.media_type === "video" ? video : audio;
    audio.hidden = active !== audio;
    video.hidden = active !== video;
    active.src = source.media;
    active.ariaLabel = byId("playing").textContent = source.title;
    dock.hidden = false;
  }
  active.currentTime = Math.max(0, seconds);
}

// A file that cannot be played is reported by the error event; other refusals leave the controls usable.
const resume = () => active.play().catch(() => {});

export function play(source, seconds) {
  cue(source, seconds);
  resume();
}

export function toggle() {
  if (dock.hidden) return;
  if (active.paused) resume();
  else active.pause();
}

export function skip(seconds) {
  if (!dock.hidden) active.currentTime = Math.max(0, active.currentTime + seconds);
}

/** The second that the player is at, if it holds `source`. */
export const positionIn = (source) => (source.media && holds(source) ? active.currentTime : null);

/** Reports the position in `source` until `signal` aborts. */
export function watch(source, onTime, signal) {
  const report = () => holds(source) && onTime(active.currentTime);
  // timeupdate comes four times a second, which would miss short words.
  const timer = setInterval(() => active.paused || report(), 60);
  signal.addEventListener("abort", () => clearInterval(timer));
  for (const media of [audio, video]) media.addEventListener("timeupdate", report, { signal });
}

for (const media of [audio, video]) {
  media.onerror = () => {
    problem.textContent = label("cannotPlay");
    problem.hidden = false;
  };
}
byId("close-player").onclick = close;
