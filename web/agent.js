// Requests to the agent. They are relative to the page, whose address has the token.

/** The agent has answered, and says no. */
export class Refusal extends Error {
  /** @param {string} text @param {number} status */
  constructor(text, status) {
    super(text);
    this.status = status;
  }
}

const PATIENCE_MS = 10000;

/**
 * @template {keyof Replies} Route
 * @param {Route} route
 * @param {Query} query
 * @returns {Promise<Replies[Route]>}
 */
export async function ask(route, query = {}) {
  const parameters = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    if (value !== null) [value].flat().forEach(one => parameters.append(name, String(one)));
  }
  const method = route === 'fail' || route === 'restore' ? 'POST' : 'GET';
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), PATIENCE_MS);
  try {
    const response = await fetch(`v1/${route}?${parameters}`, {method, signal: timeout.signal});
    const reply = await response.json();
    if (!response.ok) throw new Refusal(reply.error, response.status);
    return reply;
  } finally {
    clearTimeout(timer);
  }
}

/**
 * Ends when the agent closes the stream. Of a burst, only the last `most` events are parsed.
 * @param {number} most
 * @param {(events: AgentEvent[]) => void} take
 * @returns {Promise<void>}
 */
export async function followEvents(most, take) {
  const response = await fetch('v1/events');
  if (!response.ok || !response.body) return;
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = (rest + part.value).split('\n');
    rest = lines.pop() || '';
    take(lines.slice(-most).map(line => JSON.parse(line)));
  }
}
