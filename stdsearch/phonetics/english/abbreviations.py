"""What is written short and said in full. In each entry, full forms precede the colon."""

from collections.abc import Iterable
from typing import NamedTuple


class Forms(NamedTuple):
    full: tuple[str, ...]
    short: tuple[str, ...]


def _table(entries: str) -> dict[str, list[Forms]]:
    """From each single word or symbol to the entries that hold it."""
    table: dict[str, list[Forms]] = {}
    for entry in entries.split(";"):
        forms = Forms(*(tuple(form.replace("_", " ") for form in side.split()) for side in entry.split(":")))
        for form in (*forms.full, *forms.short):
            table.setdefault(form, []).append(forms)
    return table


def full_forms(entries: Iterable[Forms]) -> list[str]:
    return [form for forms in entries for form in forms.full]


WORDS = _table(
    """mister: mr; missus misses: mrs; miz: ms; doctor: dr; professor: prof; saint: st; mount: mt; fort: ft;
    junior: jr; senior: sr; senator: sen; governor: gov; reverend: rev; captain: capt; lieutenant: lt;
    sergeant: sgt; colonel: col; general: gen; president: pres; representative: rep; street: st; drive: dr;
    avenue: ave; boulevard: blvd; road: rd; highway: hwy; apartment: apt; incorporated: inc; limited: ltd;
    corporation: corp; company: co; brothers: bros; department: dept; university: univ; government: govt;
    international: intl; association: assn; versus: vs v; etcetera et_cetera: etc; okay: ok;
    approximately: approx; volume: vol; figure: fig; chapter: ch"""
)
AMBIGUOUS = frozenset(
    [
        *("ms", "st", "ft", "sen", "rev", "col", "gen", "rep", "apt", "co", "v", "fig", "ch", "vol"),
        *("gov", "pres", "lt", "mt", "sr", "rd"),
    ]
)
"""Short forms that are also words or names, and so count only beside another word."""
TITLES = frozenset({"mister", "missus", "miz", "doctor", "professor"})

MONTH_NAMES = [
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
]
MONTHS = _table(";".join(f"{name}: {name[:3]} {'sept' * (name == 'september')}" for name in MONTH_NAMES))

UNITS = _table(
    """percent per_cent: % pct; dollars dollar: $ usd; euros euro: € eur; pounds pound: £ gbp; yen: ¥ jpy;
    rupees rupee: ₹ inr; cents cent: ¢; degrees degree: °; basis_points basis_point: bps bp;
    kilometers kilometer kilometres kilometre: km; meters meter metres metre: m; miles mile: mi;
    centimeters centimeter centimetres centimetre: cm; millimeters millimeter millimetres millimetre: mm;
    nanometers nanometer nanometres nanometre: nm; feet foot: ft; yards yard: yd; inches inch:;
    square_feet square_foot: sq_ft sqft; square_meters square_metres: sq_m sqm;
    kilograms kilogram kilos kilo: kg; grams gram: g; milligrams milligram: mg; micrograms microgram: mcg;
    pounds pound: lb lbs; ounces ounce: oz; tons ton tonnes tonne:; gallons gallon: gal; barrels barrel: bbl;
    liters liter litres litre: l; milliliters milliliter millilitres millilitre: ml;
    miles_per_hour miles_an_hour: mph; kilometers_per_hour kilometres_per_hour kilometers_an_hour: km/h kph;
    kilobytes kilobyte: kb; megabytes megabyte: mb; gigabytes gigabyte: gb; terabytes terabyte: tb;
    megabits_per_second: mbps; gigabits_per_second: gbps; frames_per_second: fps; hertz: hz; kilohertz: khz;
    megahertz: mhz; gigahertz: ghz; volts volt: v; kilovolts kilovolt: kv; watts watt: w; horsepower: hp;
    kilowatts kilowatt: kw; megawatts megawatt: mw; gigawatts gigawatt: gw; decibels decibel: db;
    kilowatt_hours kilowatt_hour: kwh; megawatt_hours megawatt_hour: mwh; gigawatt_hours gigawatt_hour: gwh;
    degrees_celsius degrees_centigrade degrees_c: °c; degrees_fahrenheit degrees_f: °f;
    milliseconds millisecond: ms; seconds: sec secs; minutes minute: min mins; hours hour: hr hrs h;
    years year: yr yrs; times: x ×; a_m: am; p_m: pm"""
)
"""These count only after a number."""

SYMBOLS = {
    **{"&": ("and",), "+": ("plus",), "@": ("at",), "=": ("equals",), ".": ("dot",), "§": ("section",)},
    **{"#": ("sharp", "number", "hashtag", "hash"), "-": ("minus", "negative")},
}
