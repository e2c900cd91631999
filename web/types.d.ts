// The agent's JSON as far as the page reads it (docs/cli.md), and the part of D3 that it uses.

type Sid = number | string;
type Query = Record<string, string | number | string[] | null>;

interface Status {
  fleet: boolean;
  headends: number;
  first_headend: string | null;
  sessions: { total: number; up: number };
  policies: { up: number; drop: number; down: number };
}

interface MapNode { name: string; failed: boolean; headend: boolean; addresses: string[] }
interface LinkEnd { node: string; interface: string | null; state: string; metric: number }
interface MapLink { id: number; state: string; lan: boolean; ends: LinkEnd[] }
interface Topology { too_large: boolean; nodes: MapNode[]; links: MapLink[] }

interface Cost { igp: number | null; te: number | null; delay: number | null; hops: number | null }
interface Branches {
  branches: number | null;
  lost_branches: number | null;
  first_loss: string | null;
  lost_at: string | null;
  lost_sid: Sid | null;
  cost: Cost;
  crossings: { from: string; to: string; link: number }[];
}

interface Hop { sid: Sid | null; index: number | null; nai: string | null; meaning: string | null }
interface SegmentList { weight: number; reason: string | null; hops: Hop[] }
interface Audit { verdict: string; cost: Cost; problems: { verdict: string; text: string }[] }
interface CandidatePath {
  name: string;
  symbolic_name: string;
  preference: number;
  origin: string;
  active: boolean;
  valid: boolean;
  last_active: boolean;
  reason: string | null;
  delegated_to: string | null;
  segment_lists?: SegmentList[];
  audit?: Audit | null;
}
interface Policy {
  headend?: string;
  color: number | null;
  endpoint: string;
  name: string | null;
  state: string;
  loss: string | null;
  candidate_paths: CandidatePath[];
}

interface Session {
  headend?: string;
  name: string;
  state: string;
  direction?: string;
  last_error: string | null;
  waiting?: string | null;
}
interface Finding { pce: string; rule: string; text: string; count: number; action: string }
interface AgentEvent { time: string; event: string; headend: string | null; text: string }

interface Replies {
  status: Status;
  map: Topology;
  branches: { lists: Branches[] };
  policies: { policies: Policy[] };
  sessions: { sessions: Session[] };
  bgp: { peers: Session[] };
  findings: { findings: Finding[] };
  fail: { done: string };
  restore: { done: string };
}

declare namespace d3 {
  interface Selection<T> {
    selectAll(selector: string): Selection<unknown>;
    select(selector: string): Selection<T>;
    data<U>(items: U[], key?: (item: U) => string): Selection<U>;
    enter(): Selection<T>;
    exit(): Selection<T>;
    append(tag: string): Selection<T>;
    remove(): Selection<T>;
    attr(name: string, value: string | number | ((item: T) => string | number)): this;
    classed(name: string, value: boolean | ((item: T) => boolean)): this;
    text(value: (item: T) => string): this;
    on(event: string, handle: ((item: T) => void) | null): this;
    call(behavior: Zoom): this;
  }
  interface Zoom {
    scale(): number;
    scale(factor: number): Zoom;
    translate(): [number, number];
    translate(offset: [number, number]): Zoom;
    scaleExtent(range: [number, number]): Zoom;
    on(event: string, handle: () => void): Zoom;
  }
  function select(selector: string): Selection<unknown>;
  function extent(values: number[]): [number, number];
  function mean(values: number[]): number;
  function range(count: number): number[];
  const behavior: { zoom(): Zoom };
  const event: Event;
}
