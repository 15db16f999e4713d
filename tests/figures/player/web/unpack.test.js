import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { unpack } from "../../../../emlib/figures/player/web/unpack.js";

// test_packing.py holds this file to what Python packs.
const PACKED = readFileSync(new URL("packed.bin", import.meta.url));

test("what Python packs comes back, even from an odd place in a buffer", () => {
  const { name, bytes, runs } = unpack(Uint8Array.of(0, ...PACKED).subarray(1));
  assert.equal(name, "ΔT");
  assert.deepEqual(bytes, Uint8Array.of(0, 7, 255));
  assert.deepEqual(runs, [
    { rows: Uint32Array.of(70000), bins: Float32Array.of(0.5), x: Float64Array.of(0.1, NaN) },
  ]);
});
