// Times that are written as text.

/** "26:03:04.5", with days before it as "1d 02:03:04", "1 days 02:03:04", "1.02:03:04" or "1-02:03:04". */
const DURATION = /^(?:(\d+)(?: ?d(?:ays?)?,? *|[.\- ]))?(\d+):(\d\d?):(\d\d?(?:[.,]\d+)?(?:e-\d+)?)(?::(\d{3}))?$/i;
/** Only the decimals tell minutes and seconds from hours and minutes. */
const MINUTES = /^(\d+):(\d\d[.,]\d+)$/;
const DATE =
  /^(\d{1,4})([-/. ])(\d\d?|[a-z]{3,9})\2(\d{1,4})[ T_,]+(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?(?:Z|UTC|([+-]\d\d):?(\d\d))?$/i;
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");

const decimal = (text = "0"): number => Number(text.replace(",", "."));

/** From 1973 to 2286, in seconds. */
export const isUnixTime = (count: number): boolean => count > 1e8 && count < 1e10;

/** In seconds; NaN for anything else. */
export function parseElapsed(text: string): number {
  const [, days = 0, hours, minutes, seconds, milli = 0] = DURATION.exec(text) ?? [];
  if (hours) return ((+days * 24 + +hours) * 60 + Number(minutes)) * 60 + decimal(seconds) + +milli / 1000;
  const [, whole, rest] = MINUTES.exec(text) ?? [];
  return Number(whole) * 60 + decimal(rest);
}

/**
 * Seconds since 1970, as if in UTC unless a zone is given: read month first, and read day first. The two are equal
 * where the order is plain, and NaN where there is no such date.
 */
export function parseDate(text: string): [monthFirst_s: number, dayFirst_s: number] {
  const [, a = "", mark, b = "", c = "", hours, minutes, seconds, half, zone = "+0", zoneMinutes = 0] =
    DATE.exec(text) ?? [];
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const zone_min = +zone * 60 + (zone.startsWith("-") ? -1 : 1) * +zoneMinutes;
  const time_s = (hour * 60 + Number(minutes) - zone_min) * 60 + decimal(seconds);
  const at = (year: number, month: number, day: number): number =>
    month >= 1 && month <= 12 && day >= 1 && day <= 31
      ? Date.UTC(year < 100 ? year + 2000 : year, month - 1, day) / 1000 + time_s
      : Number.NaN;
  const isNamed = Number.isNaN(+b);
  const middle = isNamed ? MONTHS.indexOf(b.slice(0, 3).toLowerCase()) + 1 : +b;
  const dayFirst_s = a.length === 4 ? at(+a, middle, +c) : at(+c, middle, +a);
  return [a.length === 4 || isNamed || mark === "." ? dayFirst_s : at(+c, +a, middle), dayFirst_s];
}
