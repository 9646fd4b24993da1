/** A message with its one conversion, in C's terms. */
export interface Format {
  before: string;
  flags: string;
  width: number;
  precision: number | undefined;
  conversion: string;
  after: string;
}

export type Value = number | bigint | string;

const CONVERSION = /^((?:[^%]|%%)*)%([-#0 +]*)(\d*)(?:\.(\d*))?l*([a-zA-Z])(.*)$/s;
const RADIXES: Record<string, number> = { o: 8, x: 16, X: 16 };

/** Null where the message prints no value. */
export function parseFormat(message: string): Format | null {
  const match = CONVERSION.exec(message);
  if (match === null) return null;
  const [, before, flags, width, precision, conversion, after] = match;
  return {
    before: before.replaceAll('%%', '%'),
    flags,
    width: Number(width),
    precision: precision === undefined ? undefined : Number(precision),
    conversion,
    after: after.replaceAll('%%', '%'),
  };
}

function integerText({ flags, width, precision, conversion }: Format, value: number | bigint): string {
  const signed = conversion === 'd' || conversion === 'i';
  let number: number | bigint;
  if (typeof value === 'bigint') number = signed ? BigInt.asIntN(64, value) : BigInt.asUintN(64, value);
  else number = signed ? value | 0 : value >>> 0;
  const isMarked = flags.includes('#') && conversion.toLowerCase() === 'x' && number > 0;
  const prefix = number < 0 ? '-' : isMarked ? '0x' : '';
  const fillsWidth = flags.includes('0') && !flags.includes('-');
  const digits = (number < 0 ? -number : number).toString(RADIXES[conversion] ?? 10);
  const text = prefix + digits.padStart(precision ?? (fillsWidth ? width - prefix.length : 0), '0');
  return conversion === 'X' ? text.toUpperCase() : text;
}

/** C rounds a tie to even, where JavaScript rounds it up. `exact` has many more digits than `rounded`. */
function tieToEven(rounded: string, exact: string): string {
  const isTie = /^\.?50*$/.test(exact.slice(rounded.length));
  const cut = exact.slice(0, rounded.length);
  return isTie && Number(cut.at(-1)) % 2 === 0 ? cut : rounded;
}

function fixedText(value: number, places: number): string {
  if (value >= 1e21) return `${BigInt(value)}.${'0'.repeat(places)}`;
  return tieToEven(value.toFixed(places), value.toFixed(100));
}

function generalText(value: number, digits: number): string {
  const withoutZeros = (text: string): string => (text.includes('.') ? text.replace(/\.?0*$/, '') : text);
  const [mantissa, power] = value.toExponential(digits - 1).split('e');
  const exponent = Number(power);
  if (exponent >= -4 && exponent < digits) return withoutZeros(fixedText(value, digits - 1 - exponent));
  const even = tieToEven(mantissa, value.toExponential(100).split('e')[0]);
  return `${withoutZeros(even)}e${power[0]}${power.slice(1).padStart(2, '0')}`;
}

function floatText({ precision = 6, conversion }: Format, value: number): string {
  if (Number.isNaN(value)) return 'nan';
  const sign = value < 0 || Object.is(value, -0) ? '-' : '';
  if (!Number.isFinite(value)) return `${sign}inf`;
  return sign + (conversion === 'f' ? fixedText : generalText)(Math.abs(value), precision);
}

function convert(format: Format, value: Value): string {
  if (typeof value === 'string' || format.conversion === 's') return String(value).slice(0, format.precision);
  if (format.conversion === 'c') return String.fromCharCode(Number(value) & 0xff);
  if (format.conversion === 'f' || format.conversion === 'g') return floatText(format, Number(value));
  return integerText(format, value);
}

export function formatValue(format: Format, value: Value): string {
  const text = convert(format, value);
  // A NUL from %c ends the C string.
  if (text === '\0') return format.before;
  return (
    format.before +
    (format.flags.includes('-') ? text.padEnd(format.width) : text.padStart(format.width)) +
    format.after
  );
}
