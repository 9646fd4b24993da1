export type Calendar = '' | 'unix' | 'windows' | 'dosDate' | 'dosTime';

const DAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const INVALID = '*Invalid datetime*';
const LAST_SECOND = 0x3afff487cf;
const SECONDS_FROM_1601 = 11_644_473_600;

function twoDigits(value: number): string {
  return String(value).padStart(2, '0');
}

/** As C's asctime writes it. */
function unixText(seconds: number): string {
  const date = new Date(seconds * 1000);
  if (seconds > LAST_SECOND || Number.isNaN(date.getTime())) return INVALID;
  const day = `${DAYS[date.getUTCDay()]} ${MONTHS[date.getUTCMonth()]} ${String(date.getUTCDate()).padStart(2)}`;
  const clock = [date.getUTCHours(), date.getUTCMinutes(), date.getUTCSeconds()].map(twoDigits).join(':');
  return `${day} ${clock} ${date.getUTCFullYear()}`;
}

/** libmagic prints the last day of most months as that of the month before. A wrong date is not worth agreeing with. */
function windowsText(ticks: bigint): string {
  return unixText(Number(BigInt.asIntN(64, ticks) / 10_000_000n) - SECONDS_FROM_1601);
}

function dosDateText(bits: number): string {
  return `${MONTHS[((bits >> 5) & 15) - 1] ?? MONTHS[0]} ${twoDigits(bits & 31)} ${1980 + ((bits >> 9) & 127)}`;
}

function dosTimeText(bits: number): string {
  return [(bits >> 11) & 31, (bits >> 5) & 63, (bits & 31) * 2].map(twoDigits).join(':');
}

export function dateText(calendar: Calendar, value: number | bigint): string {
  if (calendar === 'windows') return windowsText(BigInt(value));
  if (calendar === 'dosDate') return dosDateText(Number(value));
  if (calendar === 'dosTime') return dosTimeText(Number(value));
  return unixText(typeof value === 'bigint' ? Number(BigInt.asIntN(64, value)) : value >>> 0);
}
