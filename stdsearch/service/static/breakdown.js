// The top values of each field among all matches, as counts to click.
import { current, link } from "./address.js";
import { disclosure, el } from "./dom.js";
import { number, share } from "./format.js";
import { label } from "./labels.js";
import { foldedList } from "./paging.js";

const SHOWN = 5;
const FIELD = "metadata.";

function section(title, groups, isTerm, changesFor) {
  const row = (group) => {
    const count = isTerm ? number(group.hits) : `${number(group.recordings)} / ${number(group.total)} · ${share(group)}`;
    const said = isTerm ? label("hitCount", group.hits) : label("shareOf", group.recordings, group.total, share(group));
    // The chart's period may have been changed since the link was made.
    const onclick = ({ currentTarget }) => void (currentTarget.href = link(changesFor(group.key)));
    const target = changesFor && { href: link(changesFor(group.key)), onclick, "aria-label": `${group.key}: ${said}` };
    return el("li", {}, el(target ? "a.row" : "div.row", { ...target, title: said },
      el("span.grow", {}, group.key), el("span.muted", {}, count)));
  };
  const named = groups.filter(({ key }) => key != null);
  if (isTerm) named.sort((a, b) => b.hits - a.hits);
  return named.length > 0 && el("div", {}, el("h3.muted", {}, title), foldedList("ul", named, SHOWN, row));
}

/** Values of one field are alternatives, so a click takes the place of those already chosen. */
function fieldSection(key, groups, isTerm) {
  const conditions = current().getAll("where");
  const own = conditions.map((text) => text.toLowerCase()).filter((text) => text.startsWith(`${key.toLowerCase()}=`));
  const others = conditions.filter((text) => !own.includes(text.toLowerCase()));
  // Another value of a list would open more than was counted for it here.
  const offered = groups.filter((group) => !own.length || own.includes(`${key}=${group.key}`.toLowerCase()));
  const isIdentifier = groups.length > SHOWN && groups.every((group) => group.total === 1 || group.key == null);
  return !isIdentifier && section(key, offered, isTerm, (value) => ({ where: [...others, `${key}=${value}`] }));
}

export function breakdown(groups, isTerm) {
  const sections = [
    ...Object.keys(groups).filter((key) => key.startsWith(FIELD)).sort((a, b) => groups[a].length - groups[b].length)
      .map((key) => fieldSection(key.slice(FIELD.length), groups[key], isTerm)),
    // In a query, a speaker filter would also take away the other speakers' terms, and so open fewer.
    section(label("speaker"), groups.speaker, isTerm, isTerm && ((speaker) => ({ speaker }))),
    groups.term.length > 1 && section(label("term"), groups.term, isTerm),
  ].filter(Boolean);
  if (!sections.length) return null;
  return disclosure(`breakdown ${isTerm}`, label("breakdown"), !isTerm && matchMedia("(width > 56rem)").matches,
    el("div.breakdown", {}, sections));
}
