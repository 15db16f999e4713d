// A three-way merge of the notes on one file. file_notes.py defines their fields.

const MOST_PARTITIONS = 30;

/**
 * @typedef {object} Notes
 * @property {string} name
 * @property {string} link
 * @property {object} overrides
 * @property {Record<string, Record<string, string>>} names by partition and cluster
 */

/** @param {unknown} a @param {unknown} b */
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/**
 * What is `stored`, with each change that this tab has made since `base`.
 * @param {Notes | null} base
 * @param {Notes} mine
 * @param {Notes | null} stored
 * @returns {Notes}
 */
export function merged(base, mine, stored) {
  const names = { ...(stored ?? mine).names };
  for (const [partition, given] of Object.entries(mine.names)) {
    for (const [cluster, name] of Object.entries(given)) {
      if (base?.names?.[partition]?.[cluster] === name) continue;
      const others = names[partition];
      delete names[partition]; // so that it counts as the newest
      names[partition] = { ...others, [cluster]: name };
    }
  }
  // Settings name the columns that the reading options give, so the two stay together.
  const changed = !base || !same([base.link, base.overrides], [mine.link, mine.overrides]);
  const { link, overrides } = changed ? mine : { ...mine, ...stored };
  const newest = Object.entries(names).slice(-MOST_PARTITIONS);
  return { name: mine.name, overrides, names: Object.fromEntries(newest), link };
}
