// The chosen policy: its candidate paths, their hops, and why each is as it is.

import {counted, element, toneOf} from './dom.js';

// A policy can have thousands.
const MOST_PATHS = 50;

/** @param {Cost} cost @returns {string} */
function describeCost({igp, te, delay, hops}) {
  return [
    hops !== null && counted(hops, 'hop', 'hops'),
    igp !== null && `IGP ${igp}`,
    te !== null && `TE ${te}`,
    delay !== null && `delay ${delay.toLocaleString('en')} µs`,
  ].filter(Boolean).join(', ');
}

/** @param {Branches} list @returns {HTMLElement[]} */
function branchLines({branches, lost_branches: lost, first_loss: loss, lost_sid: sid}) {
  const count = branches === null ? 'Too many branches to count'
    : counted(branches, 'branch', 'equal-cost branches');
  if (!loss) return [element('p', 'faint', count)];
  return [element('p', 'faint', lost ? `${count}, ${lost.toLocaleString('en')} lost` : count),
    element('p', 'bad loss', sid === null ? loss : `${loss} The packet is on SID ${sid} there.`)];
}

/** @param {SegmentList} list @param {(Sid | null)[]} lostSids @returns {HTMLElement} */
function hopList({hops, reason}, lostSids) {
  const culprit = /^hop (\d+)/.exec(reason || '');
  return element('ol', '', ...hops.map((hop, i) => {
    const isLost = hop.sid !== null && lostSids.includes(hop.sid);
    const isBad = isLost || (culprit !== null && Number(culprit[1]) === i + 1);
    const sid = hop.sid !== null ? hop.sid : hop.index !== null ? `index ${hop.index}` : hop.nai;
    return element('li', isBad ? 'bad' : '', element('span', 'sid', String(sid)),
      element('span', isBad ? '' : 'faint', hop.meaning));
  }));
}

/** @param {Audit} audit @returns {HTMLElement[]} */
function auditLines({verdict, cost, problems}) {
  const costText = describeCost(cost);
  return [
    element('p', 'audit', 'Audit: ', element('strong', toneOf(verdict), verdict),
      element('span', 'faint', costText && ` · ${costText}`)),
    ...problems.map(problem => element('p', toneOf(problem.verdict), problem.text)),
  ];
}

/** @param {CandidatePath} path @param {Branches[]} lists @returns {HTMLElement} */
function pathCard(path, lists) {
  const state = path.active ? 'active' : path.valid ? 'standby' : 'invalid';
  const source = path.origin === 'config' ? 'from the config' : 'from a PCE';
  const delegation = path.delegated_to ? `, delegated to ${path.delegated_to}` : '';
  const lostSids = path.active ? lists.map(list => list.lost_sid) : [];
  const segmentLists = path.segment_lists || [];
  return element('div', `path ${state}`,
    element('h3', '', element('span', '', path.name), element('span', toneOf(state), state)),
    element('p', 'faint', `Preference ${path.preference}, ${source}${delegation}`),
    element('p', path.valid ? 'faint' : 'bad', path.reason),
    ...segmentLists.flatMap(list => [
      segmentLists.length > 1 ? element('p', 'faint', `Weight ${list.weight}`) : null,
      hopList(list, lostSids)]),
    ...(path.audit ? auditLines(path.audit) : []));
}

/** @param {Policy} policy @returns {string} */
export function titleOf({name, color}) {
  return name || (color === null ? 'no color' : `color ${color}`);
}

/** @param {Policy} policy @returns {HTMLElement} */
export function stateOf({state, loss}) {
  return loss ? element('span', 'bad', 'up, loses') : element('span', toneOf(state), state);
}

/**
 * @param {Policy} policy
 * @param {Branches[]} lists
 * @param {string} way such as "pe1 → pe4"
 * @returns {HTMLElement[]}
 */
export function detailOf(policy, lists, way) {
  const paths = [...policy.candidate_paths].sort((a, b) => Number(b.active) - Number(a.active));
  const color = policy.color === null ? 'no color' : `color ${policy.color}`;
  const more = paths.length - MOST_PATHS;
  return [
    element('h2', '', element('span', '', titleOf(policy)), stateOf(policy)),
    element('p', 'faint', `${way}, ${color}, endpoint ${policy.endpoint}`),
    ...lists.flatMap(branchLines),
    ...paths.slice(0, MOST_PATHS).map(path => pathCard(path, lists)),
    element('p', 'faint', more > 0 ? `And ${counted(more, 'more path', 'more paths')}.` : null),
  ];
}
