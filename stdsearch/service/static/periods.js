// Days, weeks, months, quarters and years, in UTC as the server counts them. A day is an ISO date.

export const UNITS = ["day", "week", "month", "quarter", "year"];
const MONTHS = { month: 1, quarter: 3, year: 12 };
const DAY = 86_400_000;

const dayAt = (time) => new Date(time).toISOString().slice(0, 10);
const later = (day, days) => dayAt(Date.parse(day) + days * DAY);

export function startOf(day, unit) {
  const date = new Date(day);
  if (unit === "day") return day;
  if (unit === "week") return later(day, -((date.getUTCDay() + 6) % 7));
  return dayAt(date.setUTCMonth(date.getUTCMonth() - (date.getUTCMonth() % MONTHS[unit]), 1));
}

function endOf(start, unit) {
  if (!MONTHS[unit]) return later(start, unit === "week" ? 6 : 0);
  const date = new Date(start);
  return dayAt(date.setUTCMonth(date.getUTCMonth() + MONTHS[unit], 0));
}

/** Every period from one day's to another's, or null if they are more than `most`. */
export function periodsBetween(first, last, unit, most) {
  const periods = [];
  for (let start = startOf(first, unit); periods.length < most; start = later(periods.at(-1).end, 1)) {
    periods.push({ start, end: endOf(start, unit) });
    if (periods.at(-1).end >= last) return periods;
  }
  return null;
}

/** The day on which the filter `since` or `until` takes effect. A link may give a year, a month or a moment. */
export function edgeOf(name, value) {
  const [text] = /^\d{4}(-\d\d){0,2}(?=$|[T ])/.exec(value ?? "") ?? [""];
  if (Number.isNaN(Date.parse(text))) return "";
  const start = dayAt(Date.parse(text));
  return name === "since" ? start : endOf(start, { 4: "year", 7: "month", 10: "day" }[text.length]);
}

/** The filters for the part of a period that lies within the dates already chosen. */
export function within({ start, end }, parameters) {
  const [since, until] = [parameters.get("since"), parameters.get("until")];
  return {
    since: edgeOf("since", since) >= start ? since : start,
    until: edgeOf("until", until) && edgeOf("until", until) <= end ? until : end,
  };
}
