import assert from "node:assert/strict";
import { test } from "node:test";

import { merged } from "../../../emlib/ui/session/merging.js";

const notes = (changes) => ({ name: "a.csv", overrides: {}, names: {}, link: "k=2", ...changes });

test("two tabs' names for one partition are both kept", () => {
  const [mine, stored] = [notes({ names: { p: { 0: "A" } } }), notes({ names: { p: { 1: "B" } } })];
  assert.deepEqual(merged(notes(), mine, stored).names, { p: { 0: "A", 1: "B" } });
});

test("a stale name does not undo another tab's newer one, but a cleared name is a change", () => {
  const base = notes({ names: { p: { 0: "Old", 1: "Gone" } } });
  const mine = notes({ names: { p: { 0: "Old", 1: "" } } });
  const stored = notes({ names: { p: { 0: "New", 1: "Gone" } } });
  assert.deepEqual(merged(base, mine, stored).names, { p: { 0: "New", 1: "" } });
});

test("the settings of the tab that last changed any are kept, with its reading options", () => {
  const stored = notes({ link: "k=5", overrides: { header: 2 } });
  assert.deepEqual(merged(notes(), notes(), stored), stored);
  assert.deepEqual(merged(notes(), notes({ link: "k=3" }), stored), notes({ link: "k=3" }));
});

test("past 30 partitions, the one named longest ago goes", () => {
  const names = Object.fromEntries(Array.from({ length: 30 }, (_, i) => [`p${i}`, { 0: "A" }]));
  const mine = notes({ names: { ...names, p0: { 0: "Renamed" }, extra: { 0: "B" } } });
  const kept = Object.keys(merged(notes({ names }), mine, notes({ names })).names);
  assert.deepEqual([kept.length, kept.includes("p0"), kept.includes("p1")], [30, true, false]);
});
