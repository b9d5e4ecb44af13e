// Floats are printed as Python prints them, so the terminal and the F´ ground system show the same text.

const TO_FIXED_BELOW = 1e21;
const TO_FIXED_DECIMALS = 100;

const bits = new DataView(new ArrayBuffer(8));

/** `magnitude` times 10^`power`, exactly, rounded half to even. JavaScript's toFixed rounds ties up. */
function scaled(magnitude: number, power: number): bigint {
  bits.setFloat64(0, magnitude);
  const raw = bits.getBigUint64(0);
  const biased = Number(raw >> 52n);
  const mantissa = BigInt.asUintN(52, raw) | (biased === 0 ? 0n : 1n << 52n);
  const exponent = Math.max(biased, 1) - 1075;

  const top = (mantissa << BigInt(Math.max(exponent, 0))) * 10n ** BigInt(Math.max(power, 0));
  const bottom = (1n << BigInt(Math.max(-exponent, 0))) * 10n ** BigInt(Math.max(-power, 0));
  const whole = top / bottom;
  const twiceRest = (top % bottom) * 2n;
  return twiceRest > bottom || (twiceRest === bottom && whole % 2n === 1n) ? whole + 1n : whole;
}

function fixed(magnitude: number, decimals: number): string {
  // toFixed is exact but for ties, and far faster. A tie is an odd multiple of 2^-(decimals + 1).
  const isTie = (magnitude * 2 ** (decimals + 1)) % 2 === 1;
  if (!isTie && magnitude < TO_FIXED_BELOW && decimals <= TO_FIXED_DECIMALS) return magnitude.toFixed(decimals);
  const digits = String(scaled(magnitude, decimals)).padStart(decimals + 1, '0');
  return decimals === 0 ? digits : `${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}

function scientific(magnitude: number, decimals: number): [mantissa: string, exponent: number] {
  let exponent = Number(magnitude.toExponential(30).split('e')[1]);
  let digits = String(scaled(magnitude, decimals - exponent)).padStart(decimals + 1, '0');
  if (digits.length > decimals + 1) {
    digits = digits.slice(0, -1);
    exponent++;
  }
  return [decimals === 0 ? digits : `${digits.charAt(0)}.${digits.slice(1)}`, exponent];
}

function withExponent(mantissa: string, exponent: number): string {
  return `${mantissa}e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

function general(magnitude: number, precision: number): string {
  const trim = (text: string): string => (text.includes('.') ? text.replace(/\.?0*$/, '') : text);
  const significant = Math.max(precision, 1);
  const [mantissa, exponent] = scientific(magnitude, significant - 1);
  if (exponent < -4 || exponent >= significant) return withExponent(trim(mantissa), exponent);
  return trim(fixed(magnitude, significant - 1 - exponent));
}

function shortest(magnitude: number): string {
  if (magnitude === 0 || (magnitude >= 1e-4 && magnitude < 1e16)) {
    return Number.isInteger(magnitude) ? `${magnitude}.0` : String(magnitude);
  }
  const [mantissa, power] = magnitude.toExponential().split('e') as [string, string];
  return withExponent(mantissa, Number(power));
}

export function formatFloat(value: number, style = '', precision = 6): string {
  if (Number.isNaN(value)) return 'nan';
  const sign = value < 0 || Object.is(value, -0) ? '-' : '';
  const magnitude = Math.abs(value);
  if (magnitude === Infinity) return `${sign}inf`;
  if (style === 'f') return sign + fixed(magnitude, precision);
  if (style === 'e') return sign + withExponent(...scientific(magnitude, precision));
  return sign + (style === 'g' ? general(magnitude, precision) : shortest(magnitude));
}
