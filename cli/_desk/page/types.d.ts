// What the desk's routes answer. The plan's `data` is that of the report's page.

export type Phase = "planning" | "running" | "revising" | "closed";
export type Itineraries = Record<string, (string | null)[]>;
export type Timed = [time: string, text: string];

export interface Day {
  id: number;
  version: number;
  name: string;
  phase: Phase;
  undo: string | null;
  redo: string | null;
  front: number;
  rate: number | null;
  follows: boolean;
  ticks: Record<string, [order: string, action: string]>;
  events: Timed[];
  news: Timed[];
  now: string | null;
  staysPut: boolean;
  search: { fraction?: number | null; isWarming?: boolean; failure?: string } | null;
}

export interface Mistake {
  table: string;
  text: string;
  column?: number | null;
  fixes: { label: string; kind: string; name: string; meaning: string }[];
}

export interface Column {
  name: string;
  field: string;
  unit: string;
  label: string;
  why: string;
  isCorrected: boolean;
  isLoad: boolean;
  examples: string[];
}

export interface Row {
  number: number;
  cells: string[];
  change: "left out" | "mended" | "added" | null;
  problems: Mistake[];
}

export interface Table {
  name: string;
  isForm: boolean;
  headings: string[];
  columns: Column[];
  fields: [field: string, label: string][];
  rows: Row[];
}

export interface Sheet {
  file: string;
  settings: Record<string, string>;
  values: [cell: string, meaning: string][];
  titles: string[];
  fleet: { file: string | null; form: Record<string, string>[] };
  carried: { name: string; count: number } | null;
  tables: Table[];
  problems: Mistake[];
  summary: { orders: number; vehicles: number; caveats: string[] } | null;
}

export interface Point {
  profit: number;
  price: number;
  unserved: number[];
}

export interface Front {
  complete: boolean;
  points: Point[];
}

export interface Call {
  action: string;
  request: number | null;
  late?: string;
  cells: Map<string, string>;
}

export interface Route {
  name: string;
  colour: string;
  calls: Call[];
  requests: number[];
  distance: number;
  cost?: number;
}

export interface Plan {
  data: Record<string, any>;
  routes: Itineraries;
  vehicles: string[];
  fleet: string[];
  pins: string[];
  excluded: string[];
  broken: string[];
  atRisk: string[];
  isFound: boolean;
  rival: number | null;
  newSheets: string[] | null;
  states: Record<string, string> | null;
  clock: { first: string; minutes: [number, number] | null } | null;
}

// A plan as the report's scripts have unpacked it.
export interface Shown {
  plan: Plan;
  point: Point;
  points: Point[];
  routes: Route[];
  unserved: { request: { id: string; profit: number }; reason: string }[];
}
