// Places nodes so that distances on the page are close to distances in hops. D3's force layout
// leaves rings and grids twisted, so this minimizes stress, by stochastic gradient descent.

/** @typedef {{x: number, y: number}} Point */

const ROUNDS = 24;
// A large network is measured from only so many nodes that this many pairs remain.
const MOST_PAIRS = 700000;

/**
 * The same network gets the same picture.
 * @returns {() => number}
 */
function seededRandom() {
  let state = 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** @template T @param {T[]} items @param {() => number} random @returns {T[]} */
function shuffle(items, random) {
  for (let i = items.length - 1; i > 0; --i) {
    const j = Math.floor(random() * (i + 1));
    [items[i], items[j]] = [items[j], items[i]];
  }
  return items;
}

/**
 * What cannot be reached counts as a little farther than the farthest node that can.
 * @param {number} start
 * @param {number[][]} neighbors
 * @returns {Int16Array}
 */
function hopsFrom(start, neighbors) {
  const hops = new Int16Array(neighbors.length).fill(-1);
  const queue = [start];
  hops[start] = 0;
  for (const node of queue) {
    for (const next of neighbors[node]) {
      if (hops[next] >= 0) continue;
      hops[next] = hops[node] + 1;
      queue.push(next);
    }
  }
  const beyond = hops[queue[queue.length - 1]] + Math.ceil(neighbors.length ** 0.25);
  return hops.map(count => (count < 0 ? beyond : count));
}

/** @param {Point} a @param {Point} b @param {number} wanted @param {number} rate @returns {void} */
function pull(a, b, wanted, rate) {
  const dx = a.x - b.x;
  const dy = a.y - b.y;
  const distance = Math.sqrt(dx * dx + dy * dy) || 1e-6;
  const share = (Math.min(rate / (wanted * wanted), 1) * (distance - wanted)) / (2 * distance);
  a.x -= share * dx;
  a.y -= share * dy;
  b.x += share * dx;
  b.y += share * dy;
}

/**
 * Turns the picture so that it is widest from left to right, with the first node at the left.
 * @param {Point[]} points
 * @returns {Point[]}
 */
function levelled(points) {
  const centerX = d3.mean(points.map(point => point.x));
  const centerY = d3.mean(points.map(point => point.y));
  const centered = points.map(({x, y}) => ({x: x - centerX, y: y - centerY}));
  let best = centered;
  let leastArea = Infinity;
  for (let degrees = 0; degrees < 180; ++degrees) {
    const [cos, sin] = [Math.cos, Math.sin].map(of => of((degrees * Math.PI) / 180));
    const turned = centered.map(({x, y}) => ({x: x * cos - y * sin, y: x * sin + y * cos}));
    const [left, right] = d3.extent(turned.map(point => point.x));
    const [top, bottom] = d3.extent(turned.map(point => point.y));
    const area = (right - left + 1) * (bottom - top + 1) ** 2;
    if (area < leastArea) [best, leastArea] = [turned, area];
  }
  const [flipX, flipY] = [best[0].x > 0 ? -1 : 1, best[0].y > 0 ? -1 : 1];
  return best.map(({x, y}) => ({x: x * flipX, y: y * flipY}));
}

/**
 * @param {number} count of the nodes
 * @param {[number, number][]} edges
 * @returns {Point[]}
 */
export function layOut(count, edges) {
  if (count === 0) return [];
  const random = seededRandom();
  const nodes = d3.range(count);
  const neighbors = nodes.map(() => /** @type {number[]} */ ([]));
  for (const [a, b] of edges) {
    neighbors[a].push(b);
    neighbors[b].push(a);
  }
  const pivots = shuffle([...nodes], random).slice(0, Math.ceil(MOST_PAIRS / count))
    .map(node => ({node, hops: hopsFrom(node, neighbors)}));
  const diameter = Math.max(1, ...pivots[0].hops) * 2;
  const points = nodes.map(() => ({x: random() * diameter, y: random() * diameter}));
  for (let round = 0; round < ROUNDS; ++round) {
    const rate = diameter ** 2 * (0.02 / diameter ** 2) ** (round / (ROUNDS - 1));
    shuffle(nodes, random);
    for (const {node, hops} of shuffle(pivots, random)) {
      for (const other of nodes) {
        if (other !== node) pull(points[node], points[other], hops[other], rate);
      }
    }
    for (const [a, b] of edges) pull(points[a], points[b], 1, rate);
  }
  return levelled(points);
}
