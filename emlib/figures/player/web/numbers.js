// Blending numbers, and writing them.

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
/** @param {number} from @param {number} to @param {number} t */
export const lerp = (from, to, t) => from + (to - from) * t;
/** @param {number} t */
export const ease = (t) => t * t * (3 - 2 * t);

/** @param {Float64Array} from @param {Float64Array} to @param {number} t */
export function blendStates(from, to, t) {
  return t >= 1 || from === to ? to : to.map((value, i) => lerp(from[i], value, t));
}

// A formatter takes far longer to make than to use, and numbers are written in every frame.
const formatters = new Map();
/** @param {number} value @param {Intl.NumberFormatOptions} options */
export function written(value, options) {
  const key = JSON.stringify(options);
  if (!formatters.has(key)) formatters.set(key, new Intl.NumberFormat("en-US", options));
  return formatters.get(key).format(value).replace("-", "−");
}

/** @param {number} value */
export function readable(value) {
  if (Number.isNaN(value)) return "missing";
  const digits =
    Math.abs(value) >= 1e5 ? { maximumFractionDigits: 2 } : { maximumSignificantDigits: 6 };
  return written(value, digits);
}
