// What the user has chosen, and the loop that keeps the page as the agent is.

import {Refusal, ask, followEvents} from './agent.js';
import {detailOf} from './detail.js';
import {button, byId, counted, element, fill, inputById} from './dom.js';
import {nameOf} from './graph.js';
import * as lists from './lists.js';
import {NetworkMap} from './map.js';

/** @typedef {import('./graph.js').Wire} Wire */

const HEARTBEAT_MS = 1500;
const SHORTEST_PAUSE_MS = 100;
const NOTICE_MS = 4000;

const view = {
  tab: 'policies',
  /** @type {string | null} */ headend: null,
  /** @type {Query | null} */ policy: null,
  /** @type {Status | null} */ status: null,
  /** @type {AgentEvent[]} newest first */ events: [],
  /** @type {Map<string, string>} */ nodesByAddress: new Map(),
  isStale: false,
  wake: () => {},
  noticeTimer: 0,
};
const map = new NetworkMap({clickNode, clickWire: toggleWire, focusNode: showInspector});

/** @returns {void} */
function refreshSoon() {
  view.isStale = true;
  view.wake();
}

/** @param {string} text @returns {void} */
function notify(text) {
  byId('notice').textContent = text;
  clearTimeout(view.noticeTimer);
  view.noticeTimer = setTimeout(() => byId('notice').replaceChildren(), NOTICE_MS);
}

/** @param {'fail' | 'restore'} route @param {Query} query @returns {void} */
function change(route, query) {
  ask(route, query)
    .then(reply => reply.done,
      error => (error instanceof Refusal ? error.message : 'The agent does not answer.'))
    .then(notify).then(refreshSoon);
}

/** @param {Wire} wire @returns {void} */
function toggleWire({state, near, far}) {
  change(state === 'failed' ? 'restore' : 'fail',
    {link: [near.node, far.node], interface: near.interface});
}

/** @param {MapNode} node @returns {void} */
function toggleNode({failed, name}) {
  change(failed ? 'restore' : 'fail', {node: name});
}

/** @param {MapNode} node @returns {void} */
function clickNode(node) {
  if (inputById('click-fails').checked) return toggleNode(node);
  if (view.status && view.status.fleet && node.headend) chooseHeadend(node.name);
}

/** @param {string | null} name @returns {void} */
function chooseHeadend(name) {
  view.headend = name;
  if (name !== null && view.policy && view.policy.headend !== name) view.policy = null;
  byId('every-headend').hidden = name === null;
  byId('every-headend').textContent = `Only ${name} ✕`;
  refreshSoon();
}

/** @param {Policy} policy @returns {void} */
function togglePolicy(policy) {
  const query = lists.queryFor(policy);
  view.policy = JSON.stringify(query) === JSON.stringify(view.policy) ? null : query;
  refreshSoon();
}

/** @param {Policy} policy @returns {string} */
function wayOf({headend, endpoint}) {
  const from = headend || (view.status && view.status.first_headend) || '';
  return `${from} → ${view.nodesByAddress.get(endpoint) || endpoint}`;
}

/**
 * The focused node and its links, as buttons for the keyboard.
 * @returns {void}
 */
function showInspector() {
  const dot = map.focusedDot();
  const node = dot && dot.node;
  if (!node) {
    return fill(byId('inspector'), [element('span', 'faint',
      'Click a link to fail or restore it. Drag to move, and scroll to zoom.')]);
  }
  /** @param {boolean} failed @param {string} what @returns {string} */
  const verb = (failed, what) => `${failed ? 'Restore' : 'Fail'} ${what}`;
  const wires = map.graph.wires.filter(wire => wire.from === dot || wire.to === dot);
  fill(byId('inspector'), [
    element('strong', '', node.name),
    element('span', 'faint', node.addresses[0] || ''),
    button(dot.key, '', () => toggleNode(node), verb(node.failed, node.name)),
    ...wires.map(wire =>
      button(wire.key, '', () => toggleWire(wire), verb(wire.state === 'failed', nameOf(wire))))]);
}

/** @param {Status} status @returns {void} */
function showTotals({fleet, headends, first_headend: name, sessions, policies}) {
  /** @param {number} count @param {string} tone @param {string} word @returns {HTMLElement} */
  const total = (count, tone, word) =>
    element('span', count > 0 ? tone : 'faint', `${count.toLocaleString('en')} ${word}`);
  fill(byId('totals'), [
    element('span', '', fleet ? counted(headends, 'headend', 'headends') : name),
    element('span', sessions.up < sessions.total ? 'bad' : 'faint', sessions.total === 0 ? 'no PCE'
      : `${sessions.up} of ${counted(sessions.total, 'session', 'sessions')} up`),
    element('span', 'faint', 'policies: ', total(policies.up, 'good', 'up'), ', ',
      total(policies.drop, 'warning', 'dropping'), ', ', total(policies.down, 'bad', 'down'))]);
}

/** @returns {Promise<{policy: Policy | undefined, branches: Branches[]}>} */
async function askForChosenPolicy() {
  const query = view.policy;
  try {
    if (query) {
      const [{policies}, branches] =
        await Promise.all([ask('policies', {...query, detail: 1}), ask('branches', query)]);
      return {policy: policies[0], branches: branches.lists};
    }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
  return {policy: undefined, branches: []};
}

/** @param {Topology} topology @returns {void} */
function showNodeNames({nodes, too_large: isTooLarge}) {
  view.nodesByAddress = new Map(nodes.flatMap(node => node.addresses.map(one => [one, node.name])));
  fill(byId('node-names'), nodes.map(node => element('option', '', node.name)));
  byId('no-map').hidden = nodes.length > 0;
  byId('no-map').textContent = isTooLarge
    ? 'The network is too large to draw: the limit is 5,000 nodes and 25,000 links.'
    : 'There is no network to draw. Give one with --sid-table, or learn it with --learn.';
}

/** @returns {Promise<void>} */
async function refreshNetwork() {
  const [status, topology, {policy, branches}] =
    await Promise.all([ask('status'), ask('map'), askForChosenPolicy()]);
  if (!view.status) inputById('click-fails').checked = !status.fleet;
  view.status = status;
  showTotals(status);
  showNodeNames(topology);
  const headend = status.fleet ? (policy && policy.headend) || view.headend : status.first_headend;
  map.show(topology, branches, headend);
  showInspector();
  const gone = view.policy ? [element('p', 'faint', 'The chosen policy is gone.')] : [];
  fill(byId('detail'), policy ? detailOf(policy, branches, wayOf(policy)) : gone);
}

/** @param {string} search @returns {Promise<HTMLElement[]>} */
async function askForRows(search) {
  const {headend} = view;
  const query = {headend, search, limit: lists.MOST_ROWS + 1};
  if (view.tab === 'policies') {
    return (await ask('policies', query)).policies.map(policy =>
      lists.policyRow(policy, wayOf(policy), view.policy, () => togglePolicy(policy)));
  }
  if (view.tab === 'sessions') {
    const [{peers}, {sessions}] = await Promise.all([ask('bgp'), ask('sessions', query)]);
    const bgpRows = lists.matching(peers.map(lists.sessionRow), search);
    return [...bgpRows, ...sessions.map(lists.sessionRow)];
  }
  if (view.tab === 'findings') {
    const {findings} = await ask('findings', {headend});
    return lists.matching(findings.map(lists.findingRow), search);
  }
  const events = view.events.filter(one => !headend || !one.headend || one.headend === headend);
  return lists.matching(events.map(lists.eventRow), search);
}

/** @returns {Promise<void>} */
async function refreshList() {
  const {tab} = view;
  const search = inputById('search').value;
  const ifEmpty = tab === 'events' ? 'Nothing has happened since the page was opened.'
    : `There are no ${tab}.`;
  try {
    const rows = await askForRows(search);
    fill(byId('list'), lists.withFootnote(rows, search ? 'Nothing matches.' : ifEmpty));
  } catch (error) {
    // A reload may have taken the headend away.
    if (!(error instanceof Refusal) || error.status !== 404) throw error;
    chooseHeadend(null);
  }
}

/** @param {unknown} error @returns {void} */
function showGone(error) {
  byId('gone').hidden = false;
  byId('gone').textContent = error instanceof Refusal && error.status === 403
    ? 'The agent has started again, with a new link. `headend show web` prints it.'
    : 'The agent has gone, or does not answer. This is the last that it showed.';
}

/** @param {number} milliseconds @returns {Promise<void>} */
function pause(milliseconds) {
  return new Promise(resolve => setTimeout(resolve, milliseconds));
}

/**
 * One refresh at a time, so that a burst of events costs the agent little.
 * @returns {Promise<never>}
 */
async function keepFresh() {
  for (;;) {
    view.isStale = false;
    try {
      await refreshNetwork();
      await refreshList();
      byId('gone').hidden = true;
    } catch (error) {
      showGone(error);
    }
    await pause(SHORTEST_PAUSE_MS);
    if (view.isStale) continue;
    const woken = new Promise(resolve => (view.wake = () => resolve(null)));
    await Promise.race([woken, pause(HEARTBEAT_MS)]);
  }
}

/** @returns {Promise<never>} */
async function keepListening() {
  for (;;) {
    await followEvents(lists.MOST_ROWS, events => {
      view.events = [...events.reverse(), ...view.events].slice(0, lists.MOST_ROWS);
      refreshSoon();
    }).catch(() => {});  // the next refresh says that the agent has gone
    refreshSoon();
    await pause(HEARTBEAT_MS);
  }
}

/** @param {KeyboardEvent} event @returns {void} */
function onKey(event) {
  const {target, key} = event;
  if (!(target instanceof Element) || target instanceof HTMLInputElement) return;
  const rows = {ArrowDown: target.nextElementSibling, ArrowUp: target.previousElementSibling};
  const row = target.matches('.row') && (key === 'ArrowDown' || key === 'ArrowUp') && rows[key];
  if (row instanceof HTMLElement) {
    row.focus();
  } else if (key === '/') {
    byId('search').focus();
  } else if (key === 'Escape') {
    view.policy = null;
    chooseHeadend(null);
  } else {
    return;
  }
  event.preventDefault();
}

/** @returns {void} */
function connectControls() {
  const tabs = document.querySelectorAll('nav button');
  tabs.forEach(tab => tab.addEventListener('click', () => {
    view.tab = String(tab.getAttribute('data-tab'));
    tabs.forEach(one => one.setAttribute('aria-pressed', String(one === tab)));
    refreshSoon();
  }));
  byId('search').addEventListener('input', refreshSoon);
  byId('search').addEventListener('keydown', event => {
    const first = byId('list').querySelector('button');
    if (event.key === 'ArrowDown' && first) first.focus();
  });
  byId('find-node').addEventListener('change', () => {
    const name = inputById('find-node').value;
    const dot = map.graph.dotOf(name);
    if (!dot) return name ? notify(`There is no node ${name}.`) : undefined;
    map.focus(name);
    byId('map').focus();
  });
  byId('every-headend').addEventListener('click', () => chooseHeadend(null));
  byId('fit').addEventListener('click', () => map.fit());
  byId('restore-all').addEventListener('click', () => change('restore', {all: 1}));
  document.addEventListener('keydown', onKey);

  const {dataset} = document.documentElement;
  const dark = matchMedia('(prefers-color-scheme: dark)');
  const followSystem = () => (dataset.theme = dark.matches ? 'dark' : 'light');
  followSystem();
  dark.addEventListener('change', followSystem);
  byId('theme').addEventListener('click', () => {
    dataset.theme = dataset.theme === 'dark' ? 'light' : 'dark';
  });
}

connectControls();
keepFresh();
keepListening();
