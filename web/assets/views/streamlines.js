// Traces the paths that a current follows, from its two components on a grid.

const STEP_CELLS = 0.25;
const MOST_STEPS = 1200;
/** Paths keep about this far apart, in pixels. */
const SPACING = 13;
/** Weaker currents, as a share of the strongest, have no meaningful direction. */
const WEAKEST = 0.02;

/** @typedef {{z: number, x: number}} Position In millimetres. */

/** @param {Api["CurrentDensityMap"]} map @returns {(at: Position) => Position | undefined} The direction, inside the grid. */
function directions({ x_mm: xs, z_mm: zs, snapshot_x_a_per_m2: across, snapshot_z_a_per_m2: along }) {
  const strongest = [...across, ...along].flat().reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return ({ z, x }) => {
    const [row, column] = [(z - zs[0]) / (zs[1] - zs[0]), (x - xs[0]) / (xs[1] - xs[0])];
    if (!(row >= -0.5 && column >= -0.5 && row <= zs.length - 0.5 && column <= xs.length - 0.5)) return undefined;
    const i = Math.max(0, Math.min(Math.floor(row), zs.length - 2));
    const j = Math.max(0, Math.min(Math.floor(column), xs.length - 2));
    const inRow = (/** @type {number[]} */ values) => values[j] + (column - j) * (values[j + 1] - values[j]);
    const [dz, dx] = [along, across].map((grid) => inRow(grid[i]) + (row - i) * (inRow(grid[i + 1]) - inRow(grid[i])));
    const size = Math.hypot(dz, dx);
    return size > WEAKEST * strongest ? { z: dz / size, x: dx / size } : undefined;
  };
}

/**
 * Evenly spaced paths: each is followed both ways until it closes, fades or comes near another.
 * @param {Api["CurrentDensityMap"]} map @param {Position} pixelsPerMm @returns {Position[][]}
 */
export function streamlines(map, pixelsPerMm) {
  const direction = directions(map);
  const cell = { z: map.z_mm[1] - map.z_mm[0], x: map.x_mm[1] - map.x_mm[0] };
  const square = (/** @type {Position} */ at, size = SPACING) =>
    `${Math.round((at.z * pixelsPerMm.z) / size)},${Math.round((at.x * pixelsPerMm.x) / size)}`;
  const [crossed, passed] = [new Set(), new Set()];

  /** Steps by the midpoint rule. @param {Position} start @param {1 | -1} sign */
  function trace(start, sign) {
    const path = [start];
    for (let at = start; path.length < MOST_STEPS;) {
      const first = direction(at);
      if (!first) break;
      const step = (sign * STEP_CELLS) / Math.hypot(first.z / cell.z, first.x / cell.x);
      const middle = direction({ z: at.z + (first.z * step) / 2, x: at.x + (first.x * step) / 2 });
      if (!middle) break;
      at = { z: at.z + middle.z * step, x: at.x + middle.x * step };
      if (crossed.has(square(at, SPACING / 3))) break;
      const fromStart = Math.hypot((at.z - start.z) / cell.z, (at.x - start.x) / cell.x);
      if (path.length > 8 && fromStart < 2 * STEP_CELLS) return [...path, start];
      path.push(at);
    }
    return path;
  }

  const paths = [];
  const seeds = map.z_mm.flatMap((z) => map.x_mm.map((x) => ({ z, x })));
  for (const seed of seeds.sort((a, b) => Math.abs(a.z) - Math.abs(b.z))) {
    if (passed.has(square(seed))) continue;
    const onward = trace(seed, 1);
    const isClosed = onward.length > 1 && onward.at(-1) === seed;
    const path = isClosed ? onward : [...trace(seed, -1).slice(1).reverse(), ...onward];
    if (path.length < 16) continue;
    paths.push(path);
    for (const at of path) {
      crossed.add(square(at, SPACING / 3));
      passed.add(square(at));
    }
  }
  return paths;
}
