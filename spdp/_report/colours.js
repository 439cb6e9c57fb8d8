// The colour of each route.

const ROUTE_COLOURS = [
  "#2a6fdb", "#e4702a", "#1e9e6a", "#c2439b", "#7a5bd6", "#c79500",
  "#12a0b8", "#d6404e", "#6f8f1e", "#8c5a3c", "#44568c", "#e27fa8",
];

export const colourAt = (place) => ROUTE_COLOURS[place % ROUTE_COLOURS.length];

let colourOfRequest = new Map();

// A route keeps the colour that its requests had a moment ago, so that changes stand out.
export function paint(routes) {
  const uses = new Map(ROUTE_COLOURS.map((colour) => [colour, 0]));
  const share = Math.ceil(routes.length / ROUTE_COLOURS.length);
  const pick = (route, colours) => {
    route.colour = colours.find((colour) => uses.get(colour) < share);
    if (route.colour) uses.set(route.colour, uses.get(route.colour) + 1);
  };
  const leastUsed = () => [...ROUTE_COLOURS].sort((a, b) => uses.get(a) - uses.get(b));
  for (const route of routes) pick(route, route.requests.map((r) => colourOfRequest.get(r)));
  for (const route of routes) if (!route.colour) pick(route, leastUsed());
  colourOfRequest = new Map(routes.flatMap(({ requests, colour }) =>
    requests.map((request) => [request, colour])));
}
