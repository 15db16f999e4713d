// The reverse of packing.py.

/** @type {Record<string, new (buffer: ArrayBuffer, at: number, length: number) => unknown>} */
const ARRAYS = { u8: Uint8Array, u32: Uint32Array, f32: Float32Array, f64: Float64Array };

/** @param {Uint8Array} packed @returns {import("./types.js").Content} */
export function unpack(packed) {
  const bytes = new Uint8Array(packed); // a copy, so that its arrays are aligned
  const start = 4 + new DataView(bytes.buffer).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(bytes.subarray(4, start)), (_, value) =>
    value?.$array ? new ARRAYS[value.$array](bytes.buffer, start + value.at, value.length) : value,
  );
}
