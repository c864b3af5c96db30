// All matches by the date of their recording. A bar narrows the search to its period.
import { current, link, note } from "./address.js";
import { byId, el } from "./dom.js";
import { number, share } from "./format.js";
import { label, language } from "./labels.js";
import { UNITS, periodsBetween, startOf, within } from "./periods.js";

const FEW_BARS = 13;
const MOST_BARS = 400;

const quarterOf = (day) => `Q${Math.ceil(day.slice(5, 7) / 3)}`;
const monthOf = (day, withYear) =>
  new Date(day).toLocaleString(language, { month: "short", year: withYear ? "numeric" : undefined, timeZone: "UTC" });

/** A period's whole name, the short label of its bar, and what that label is a part of. */
function namesOf(start, unit) {
  const year = start.slice(0, 4);
  if (unit === "year") return [year, year, ""];
  if (unit === "quarter") return [`${year} ${quarterOf(start)}`, quarterOf(start), year];
  if (unit === "month") return [start.slice(0, 7), monthOf(start), year];
  return [unit === "week" ? label("weekOf", start) : start, String(Number(start.slice(8))), monthOf(start, true)];
}

function summed(periods, days, unit) {
  const sums = new Map(periods.map((period) => [period.start, { ...period, hits: 0, recordings: 0, total: 0 }]));
  for (const day of days) {
    const sum = sums.get(startOf(day.key, unit));
    if (sum) for (const name of ["hits", "recordings", "total"]) sum[name] += day[name];
  }
  return [...sums.values()];
}

function bars(sums, unit, measure) {
  const sizeOf = (sum) => (measure === "share" ? sum.recordings / (sum.total || 1) : sum[measure]);
  const most = Math.max(...sums.map(sizeOf));
  const names = sums.map(({ start }) => namesOf(start, unit));
  const figures = sums.map((sum) => (measure === "share" ? share(sum) : number(sum[measure])));
  const style = { minWidth: `max(1.2rem, ${Math.max(...figures.map(({ length }) => length)) + 0.5}ch)` };
  return el("div.bars", {}, sums.map((sum, index) => {
    const [whole, short, part] = names[index];
    const name = `${whole}: ${measure === "hits" ? label("hitCount", sum.hits) : label("shareOf", sum.recordings, sum.total, share(sum))}`;
    // A first month of a bar or two has no room for its name before the next one's.
    const hasRoom = sums.length <= 4 || !["day", "week"].includes(unit) || [part, undefined].includes(names[index + 2]?.[2]);
    const target = sum.recordings ? { href: link(within(sum, current())), "aria-label": name } : {};
    return el(sum.recordings ? "a" : "div", { ...target, title: name, style },
      el("span.column-of-bar", {},
        sum.recordings > 0 && [
          figures[index],
          el("span.bar", { style: { height: `${(76 * sizeOf(sum)) / most}%` } }),
        ]),
      el("span.tick", {}, short),
      el("span.tick", {}, hasRoom && part !== names[index - 1]?.[2] && part));
  }));
}

/** `groups` are counts by day. A term is charted by its hits, and a query by its recordings or their share. */
export function chart(groups, isTerm) {
  const days = groups.filter(({ key }) => key);
  const matched = days.filter(({ recordings }) => recordings);
  if (!matched.length) return null;
  const span = isTerm ? matched : days;
  const periods = Object.fromEntries(UNITS.map((unit) =>
    [unit, periodsBetween(span[0].key, span.at(-1).key, unit, unit === "year" ? 10_000 : MOST_BARS)]));
  const units = UNITS.filter((unit) => periods[unit]);
  const undated = groups.find(({ key }) => !key);
  const element = el("section.stack.chart");

  const change = (changes, id) => {
    note(changes);
    draw();
    byId(id).focus();
  };

  function draw() {
    const parameters = current();
    const fitting = units.find((unit) => periods[unit].length <= FEW_BARS) ?? "year";
    const unit = units.includes(parameters.get("by")) ? parameters.get("by") : fitting;
    const measure = isTerm ? "hits" : parameters.has("share") ? "share" : "recordings";
    const onUnit = ({ target }) => change({ by: target.value }, "unit");
    const onShare = ({ target }) => change({ share: target.checked ? "true" : null }, "share");
    element.classList.toggle("wide", periods[unit].length > FEW_BARS);
    element.replaceChildren(...[
      el("div.row", {},
        el("h2.grow", {}, label(isTerm ? "chart" : "recordingsChart")),
        el("select.quiet", { id: "unit", "aria-label": label("unit"), onchange: onUnit },
          units.map((value) => el("option", { value, selected: value === unit }, label(value))))),
      bars(summed(periods[unit], days, unit), unit, measure),
      !isTerm && el("label.row.muted", {},
        el("input", { id: "share", type: "checkbox", checked: measure === "share", onchange: onShare }), label("asShare")),
      undated?.recordings && el("p.muted", {},
        label("undated", isTerm ? label("hitCount", undated.hits) : label("recordingCount", undated.recordings))),
    ].filter(Boolean));
  }

  draw();
  return element;
}
