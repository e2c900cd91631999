// The drawing of the network, with the branches of the chosen policy.

import {byId} from './dom.js';
import {Graph, curveOf, nameOf} from './graph.js';

/** @typedef {import('./graph.js').Dot} Dot */
/** @typedef {import('./graph.js').Wire} Wire */

// With less room than this for each node, in pixels, only some nodes show their names.
const ROOM_FOR_A_NAME = 52;
const MOST_NAMED_HOPS = 24;
/** @type {Record<string, [number, number]>} */
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]};

export class NetworkMap {
  /**
   * @param {{clickNode: (node: MapNode) => void, clickWire: (wire: Wire) => void,
   *          focusNode: () => void}} handlers
   */
  constructor(handlers) {
    this.handlers = handlers;
    this.graph = new Graph({too_large: false, nodes: [], links: []}, null);
    this.drawn = '';
    /** @type {Branches[]} */
    this.lists = [];
    /** @type {string | null} */
    this.chosen = null;
    /** @type {string | null} */
    this.focused = null;
    this.zoom = d3.behavior.zoom().scaleExtent([0.5, 60]).on('zoom', () => this.drawZoom());
    d3.select('#map').call(this.zoom).on('dblclick.zoom', null);
    byId('map').addEventListener('keydown', event => this.onKey(event));
    new ResizeObserver(() => this.draw()).observe(byId('canvas'));
  }

  /**
   * @param {Topology} topology
   * @param {Branches[]} lists
   * @param {string | null} chosen the headend
   * @returns {void}
   */
  show(topology, lists, chosen) {
    const state = JSON.stringify([topology, lists, chosen]);
    if (state === this.drawn) return;
    this.drawn = state;
    this.graph = new Graph(topology, this.graph);
    this.lists = lists;
    this.chosen = chosen;
    this.draw();
  }

  /** @returns {Dot | undefined} */
  focusedDot() {
    return this.focused === null ? undefined : this.graph.dotOf(this.focused);
  }

  /**
   * Moves the view if the node is out of it.
   * @param {string} name
   * @returns {void}
   */
  focus(name) {
    const dot = this.graph.dotOf(name);
    if (!dot) return;
    this.focused = name;
    const {width, height} = byId('canvas').getBoundingClientRect();
    const [left, top] = this.zoom.translate();
    const [x, y] = [left + dot.x * this.zoom.scale(), top + dot.y * this.zoom.scale()];
    if (x < 0 || y < 0 || x > width || y > height) this.center(dot, this.zoom.scale());
    this.drawNodes();
    this.handlers.focusNode();
  }

  /** @returns {void} */
  fit() {
    this.zoom.scale(1).translate([0, 0]);
    this.drawZoom();
  }

  /** @param {{x: number, y: number}} point @param {number} scale @returns {void} */
  center({x, y}, scale) {
    const {width, height} = byId('canvas').getBoundingClientRect();
    this.zoom.scale(scale).translate([width / 2 - x * scale, height / 2 - y * scale]);
    this.drawZoom();
  }

  /** @param {KeyboardEvent} event @returns {void} */
  onKey(event) {
    const dot = this.focusedDot();
    const here = dot || this.graph.dots[0];
    if (!here || event.ctrlKey || event.altKey || event.metaKey) return;
    if (event.key in ARROWS) {
      const next = dot ? this.nearestToward(dot, ARROWS[event.key]) : here;
      if (next.node) this.focus(next.node.name);
    } else if (['+', '=', '-'].includes(event.key)) {
      const scale = this.zoom.scale() * (event.key === '-' ? 2 / 3 : 3 / 2);
      this.center(here, Math.min(Math.max(scale, 0.5), 60));
    } else if (['Enter', ' '].includes(event.key) && dot && dot.node) {
      this.handlers.clickNode(dot.node);
    } else {
      return;
    }
    event.preventDefault();
  }

  /** @param {Dot} from @param {[number, number]} direction @returns {Dot} */
  nearestToward(from, [towardX, towardY]) {
    let nearest = from;
    let least = Infinity;
    for (const dot of this.graph.dots) {
      const ahead = (dot.x - from.x) * towardX + (dot.y - from.y) * towardY;
      const aside = Math.abs((dot.x - from.x) * towardY - (dot.y - from.y) * towardX);
      const distance = ahead + 2 * aside;
      if (dot.node && ahead > 1 && distance < least) [nearest, least] = [dot, distance];
    }
    return nearest;
  }

  /** @returns {void} */
  draw() {
    const {width, height} = byId('canvas').getBoundingClientRect();
    this.graph.fitInto(width, height);
    this.drawWires();
    this.drawBranches();
    this.drawNodes();
  }

  /** @returns {void} */
  drawWires() {
    const wires = d3.select('#links').selectAll('g').data(this.graph.wires, wire => wire.key);
    wires.exit().remove();
    const added = wires.enter().append('g').on('click', wire => {
      // D3 marks the click that ends a drag.
      if (!d3.event.defaultPrevented) this.handlers.clickWire(wire);
    });
    added.append('title');
    added.append('path').attr('class', 'wire');
    added.append('path').attr('class', 'reach');
    wires.attr('class', wire => `link ${wire.state}`).attr('data-name', nameOf);
    wires.select('title').text(wire => `${nameOf(wire)}, metric ${wire.near.metric}: ` +
      `click to ${wire.state === 'failed' ? 'restore' : 'fail'}`);
    for (const path of ['.wire', '.reach']) wires.select(path).attr('d', wire => curveOf(wire));
  }

  /** @returns {void} */
  drawBranches() {
    /** @type {Map<number, Wire[]>} */
    const byLink = new Map();
    for (const wire of this.graph.wires) {
      byLink.set(wire.link, [...(byLink.get(wire.link) || []), wire]);
    }
    const stretches = this.lists.flatMap(list => list.crossings).flatMap(({from, to, link}) =>
      (byLink.get(link) || []).filter(wire => [from, to].includes(wire.near.node))
        .map(wire => ({name: `${from} ${to}`, curve: curveOf(wire, wire.near.node === to)})));
    for (const layer of ['branch', 'flow']) {
      const paths = d3.select('#branches').selectAll(`.${layer}`).data(stretches);
      paths.exit().remove();
      paths.enter().append('path').attr('class', layer);
      paths.attr('d', stretch => stretch.curve).attr('data-name', stretch => stretch.name);
    }
    d3.select('#map').classed('has-branches', stretches.length > 0);
  }

  /** @returns {void} */
  drawNodes() {
    const crossings = this.lists.flatMap(list => list.crossings);
    const senders = new Set(crossings.map(crossing => crossing.from));
    const receivers = new Set(crossings.map(crossing => crossing.to));
    const losses = new Map(this.lists.map(list => [list.lost_at, list.lost_sid]));
    /** @param {MapNode} node @returns {string} */
    const classesOf = ({name, failed, headend}) => {
      const lit = senders.has(name) || receivers.has(name);
      const marks = {failed, lost: losses.has(name), chosen: name === this.chosen,
        focused: name === this.focused};
      const isEnd = senders.has(name) !== receivers.has(name);
      const named = Object.values(marks).includes(true) || isEnd ||
        (lit && senders.size <= MOST_NAMED_HOPS);
      return Object.entries({...marks, headend, lit, named}).filter(([, holds]) => holds)
        .map(([mark]) => mark).join(' ');
    };
    /** @param {MapNode} node @returns {string} */
    const labelOf = ({name, failed}) => {
      const short = name.length > 24 ? `${name.slice(0, 23)}…` : name;
      if (failed) return `${short} (failed)`;
      return losses.has(name) ? `${short}: loses ${losses.get(name) || 'it'}` : short;
    };

    const dots = d3.select('#nodes').selectAll('g').data(this.graph.dots, dot => dot.key);
    dots.exit().remove();
    const added = dots.enter().append('g').on('click', ({node}) => {
      if (!node || d3.event.defaultPrevented) return;
      this.focus(node.name);
      this.handlers.clickNode(node);
    });
    added.append('circle');
    added.append('text');
    dots.attr('class', ({node}) => `node ${node ? classesOf(node) : 'lan'}`)
      .attr('data-name', ({node}) => (node ? node.name : ''));
    // Their names must not lie under other nodes.
    byId('nodes').append(...byId('nodes').querySelectorAll('.named'));
    dots.select('text').text(({node}) => (node ? labelOf(node) : 'LAN'));
    this.drawZoom();
  }

  /**
   * Dots and names keep a size that can be read, however far the view is zoomed.
   * @returns {void}
   */
  drawZoom() {
    const scale = this.zoom.scale();
    const {width, height} = byId('canvas').getBoundingClientRect();
    const room = 0.7 * scale * Math.sqrt((width * height) / Math.max(this.graph.dots.length, 1));
    const radius = Math.min(Math.max(room / 8, 3), 17);
    d3.select('#map').classed('crowded', room < ROOM_FOR_A_NAME);
    d3.select('#zoomed').attr('transform', `translate(${this.zoom.translate()})scale(${scale})`);
    const dots = d3.select('#nodes').selectAll('g').data(this.graph.dots, dot => dot.key);
    dots.attr('transform', ({x, y}) => `translate(${x},${y})scale(${1 / scale})`);
    dots.select('circle').attr('r', ({node}) => (node ? radius : radius / 2.5));
    dots.select('text').attr('y', ({node}) => (node ? radius : radius / 2.5) + 15);
  }
}
