// The network as dots and wires. A LAN is a dot of its own, with a wire to each member.

import {layOut} from './layout.js';

/**
 * @typedef {object} Dot
 * @property {string} key
 * @property {MapNode | null} node null for a LAN
 * @property {number} x
 * @property {number} y
 *
 * @typedef {object} Wire
 * @property {string} key
 * @property {number} link
 * @property {Dot} from
 * @property {Dot} to
 * @property {LinkEnd} near the end by which it is failed and restored
 * @property {LinkEnd} far
 * @property {string} state
 * @property {number} bend sets parallel wires apart
 */

export class Graph {
  /** @param {Topology} topology @param {Graph | null} previous whose places it keeps, if it can */
  constructor(topology, previous) {
    /** @type {Dot[]} */
    this.dots = topology.nodes.map(node => ({key: `node ${node.name}`, node, x: 0, y: 0}));
    this.dotsByKey = new Map(this.dots.map(dot => [dot.key, dot]));
    /** @type {Wire[]} */
    this.wires = topology.links.flatMap(link => this.wiresOf(link));
    this.bendParallelWires();
    this.shape = JSON.stringify([this.dots, this.wires].map(all => all.map(one => one.key)));
    const positions = new Map(this.dots.map((dot, i) => [dot, i]));
    /** @type {import('./layout.js').Point[]} */
    this.places = previous && previous.shape === this.shape
      ? previous.places
      : layOut(this.dots.length,
        this.wires.map(wire => [positions.get(wire.from) || 0, positions.get(wire.to) || 0]));
  }

  /** @param {string} name @returns {Dot | undefined} */
  dotOf(name) {
    return this.dotsByKey.get(`node ${name}`);
  }

  /** @param {MapLink} link @returns {Wire[]} */
  wiresOf(link) {
    const dots = link.ends.map(end => /** @type {Dot} */ (this.dotOf(end.node)));
    const lan = {key: `lan ${link.id}`, node: null, x: 0, y: 0};
    if (link.lan) this.dots.push(lan);
    return (link.lan ? link.ends : link.ends.slice(0, 1)).map((near, i) => ({
      key: `${link.id} ${near.node} ${dots[i === 0 ? 1 : 0].key}`,
      link: link.id,
      from: dots[i],
      to: link.lan ? lan : dots[1],
      near,
      far: link.ends[i === 0 ? 1 : 0],
      state: link.lan ? near.state : link.state,
      bend: 0,
    }));
  }

  /** @returns {void} */
  bendParallelWires() {
    /** @type {Map<string, Wire[]>} */
    const bundles = new Map();
    for (const wire of this.wires) {
      const key = JSON.stringify([wire.from.key, wire.to.key].sort());
      bundles.set(key, [...(bundles.get(key) || []), wire]);
    }
    for (const bundle of bundles.values()) {
      bundle.forEach((wire, i) => {
        wire.bend = (i - (bundle.length - 1) / 2) * (wire.from.key < wire.to.key ? 1 : -1);
      });
    }
  }

  /** @param {number} width @param {number} height @returns {void} */
  fitInto(width, height) {
    const margin = Math.min(this.dots.length > 100 ? 30 : 64, width / 4, height / 4);
    const [left, right] = d3.extent(this.places.map(place => place.x));
    const [top, bottom] = d3.extent(this.places.map(place => place.y));
    const widest = (width - 2 * margin) / Math.max(right - left, 1);
    const tallest = (height - 2 * margin) / Math.max(bottom - top, 1);
    const [scaleX, scaleY] = [Math.min(widest, 1.5 * tallest), Math.min(tallest, 1.5 * widest)];
    this.dots.forEach((dot, i) => {
      dot.x = width / 2 + (this.places[i].x - (left + right) / 2) * scaleX;
      dot.y = height / 2 + (this.places[i].y - (top + bottom) / 2) * scaleY;
    });
  }
}

/** @param {Wire} wire @param {boolean} backwards @returns {string} an SVG path */
export function curveOf({from, to, bend}, backwards = false) {
  const [start, end] = backwards ? [to, from] : [from, to];
  const middleX = (from.x + to.x) / 2 - (to.y - from.y) * bend * 0.25;
  const middleY = (from.y + to.y) / 2 + (to.x - from.x) * bend * 0.25;
  return `M${start.x},${start.y}Q${middleX},${middleY} ${end.x},${end.y}`;
}

/** @param {Wire} wire @returns {string} */
export function nameOf({near, far, to}) {
  const through = near.interface ? ` on ${near.interface}` : '';
  return `${near.node} to ${to.node ? far.node : 'the LAN'}${through}`;
}
