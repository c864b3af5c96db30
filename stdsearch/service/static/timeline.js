// A recording from end to end, with its hits and the position of playback.
import { el } from "./dom.js";
import { clock, dotted, percent } from "./format.js";
import { label } from "./labels.js";

// In pixels.
const MARK_WIDTH = 9;
const ROW_HEIGHT = 18;
const NEAR_MISS = 12;
const MOST_ROWS = 8;

/** Marks that would cover each other go in further rows, so that each can be clicked. */
function arrange(track, markers) {
  const ends = [];
  const rows = markers.map((marker) => marker.offsetLeft).map((left) => {
    let row = ends.findIndex((end) => end <= left);
    if (row < 0) row = ends.length < MOST_ROWS ? ends.length : ends.indexOf(Math.min(...ends));
    ends[row] = left + MARK_WIDTH;
    return row;
  });
  markers.forEach((marker, index) => {
    Object.assign(marker.style, { top: `${(100 * rows[index]) / ends.length}%`, height: `${100 / ends.length}%` });
  });
  track.style.minHeight = `${ends.length * ROW_HEIGHT}px`;
}

function nearest(markers, { clientX, clientY }) {
  const distances = markers.map((marker) => {
    const { left, right, top, bottom } = marker.getBoundingClientRect();
    return Math.hypot(Math.max(0, left - clientX, clientX - right), Math.max(0, top - clientY, clientY - bottom));
  });
  const least = distances.reduce((a, b) => Math.min(a, b), NEAR_MISS);
  return markers[distances.indexOf(least)];
}

/** `hits` are timed and in order. `choose` is given the one that was clicked. */
export function timeline(seconds, hits, seek, choose) {
  const place = (time) => `${Math.min(100, (100 * time) / seconds)}%`;
  const playhead = el("span.playhead");
  const markers = hits.map((hit) => {
    const name = dotted(clock(hit.start), hit.heard, percent(hit.score));
    return el(hit.match ? "button.marker" : "button.marker.rejected", {
      type: "button", title: name, "aria-label": label("play", name), "data-stop": true,
      style: { left: place(hit.start) },
      onclick: () => choose(hit),
    });
  });
  const onclick = (event) => {
    if (event.target !== track) return;
    const meant = nearest(markers, event);
    if (meant) meant.click();
    else seek((seconds * event.offsetX) / track.clientWidth);
  };
  const track = el("div.track", { role: "group", "aria-label": label("timeline"), onclick }, markers, playhead);
  const axis = el("div.axis.muted", {}, el("span", {}, clock(0)), el("span", {}, clock(seconds)));
  // The axis is as wide as the track, and arranging does not change its size.
  new ResizeObserver(() => arrange(track, markers)).observe(axis);
  return {
    element: el("div", {}, track, axis),
    show: (time) => (playhead.style.left = place(time)),
    select: (hit) => markers.forEach((marker, index) => (marker.ariaCurrent = hits[index] === hit ? "true" : null)),
  };
}
