// Values as people read them.
import { language } from "./labels.js";

export function clock(seconds) {
  if (seconds == null) return "";
  const whole = Math.floor(seconds);
  const pad = (n) => String(n).padStart(2, "0");
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours ? `${hours}:${pad(minutes)}` : minutes}:${pad(whole % 60)}`;
}

export function duration(hours) {
  const [value, unit] = hours < 1 ? [hours * 60, "minute"] : [hours, "hour"];
  return value.toLocaleString(language, { style: "unit", unit, unitDisplay: "long", maximumFractionDigits: 1 });
}

/** A score is an estimate, so it is never rounded up to certainty. */
export const percent = (score) => `${Math.min(99, Math.round(score * 100))}%`;

export const number = (value) => value.toLocaleString("en");

/** Rounding makes neither none nor all out of some. */
export function share({ recordings, total }) {
  if (recordings === 0 || recordings === total) return recordings ? "100%" : "0%";
  return recordings / total < 0.005 ? "<1%" : percent(recordings / total);
}

export const titleOf = (id, metadata) => String(metadata?.title || id);

export const dayOf = (metadata) => String(metadata?.date ?? "").slice(0, 10);

export const dotted = (...parts) => parts.filter(Boolean).join(" · ");

export const fieldsOf = (metadata) =>
  Object.entries(metadata ?? {})
    .filter(([key]) => !["title", "date", "media"].includes(key))
    .map(([key, value]) => `${key}: ${[value].flat().join(", ")}`);
