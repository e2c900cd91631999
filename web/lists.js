// The rows of the four lists.

import {stateOf, titleOf} from './detail.js';
import {button, counted, element, toneOf} from './dom.js';

export const MOST_ROWS = 200;

/**
 * What asks the agent for this one policy.
 * @param {Policy} policy
 * @returns {Query}
 */
export function queryFor({headend, color, endpoint, candidate_paths: paths}) {
  const where = {headend: headend || null};
  return color === null ? {...where, name: paths[0].symbolic_name} : {...where, color, endpoint};
}

/** @param {Policy} policy @returns {string | null} */
function troubleOf({state, loss, candidate_paths: paths}) {
  if (state === 'up') return loss;
  const path = paths.find(one => one.last_active) || paths[0];
  return path ? path.reason : 'it has no candidate path';
}

/**
 * @param {Policy} policy
 * @param {string} way
 * @param {Query | null} chosen
 * @param {() => void} choose
 * @returns {HTMLElement}
 */
export function policyRow(policy, way, chosen, choose) {
  const key = JSON.stringify(queryFor(policy));
  const trouble = troubleOf(policy);
  const color = policy.color === null || !policy.name ? '' : ` · ${policy.color}`;
  const row = button(key, 'row', choose, element('strong', '', titleOf(policy)),
    element('span', 'faint', way + color), stateOf(policy),
    trouble === null ? null : element('span', 'wide faint', trouble));
  row.setAttribute('aria-pressed', String(key === JSON.stringify(chosen)));
  return row;
}

/** @param {Session} session @returns {HTMLElement} */
export function sessionRow({headend, name, state, direction, waiting, last_error: error}) {
  const why = state === 'up' ? null : waiting || error;
  const kind = direction ? `BGP-LS, ${direction}` : headend ? `PCEP from ${headend}` : 'PCEP';
  return element('div', 'row', element('strong', '', name), element('span', 'faint', kind),
    element('span', toneOf(state), state), why === null ? null : element('span', 'wide bad', why));
}

/** @param {Finding} finding @returns {HTMLElement} */
export function findingRow({pce, rule, text, count, action}) {
  return element('div', 'row', element('strong', '', rule), element('span', 'faint', pce),
    element('span', 'faint', counted(count, 'time', 'times')), element('span', 'wide', text),
    element('span', 'wide faint', action));
}

/** @param {AgentEvent} event @returns {HTMLElement} */
export function eventRow({time, event, headend, text}) {
  const isBad = ['path_invalid', 'session_down', 'bgp_down', 'refusal', 'alert'].includes(event);
  return element('div', 'row', element('strong', isBad ? 'bad' : '', event.replace('_', ' ')),
    element('span', 'faint', headend),
    element('span', 'faint', new Date(time).toLocaleTimeString('en-GB')),
    element('span', 'wide', text));
}

/**
 * For the lists that are short enough to search here.
 * @param {HTMLElement[]} rows
 * @param {string} search
 * @returns {HTMLElement[]}
 */
export function matching(rows, search) {
  const words = search.toLowerCase().split(' ');
  return rows.filter(row =>
    words.every(word => String(row.textContent).toLowerCase().includes(word)));
}

/** @param {HTMLElement[]} rows @param {string} ifEmpty @returns {HTMLElement[]} */
export function withFootnote(rows, ifEmpty) {
  if (rows.length === 0) return [element('p', 'faint', ifEmpty)];
  if (rows.length <= MOST_ROWS) return rows;
  return [...rows.slice(0, MOST_ROWS),
    element('p', 'faint', `These are the first ${MOST_ROWS}. Search to find others.`)];
}
