// When two moves are the same one.

const IDENTIFIED_BY = {
  reroute: ["type", "container", "to", "mode"],
  truck: ["type", "from", "to", "mode", "depart", "quantity"],
  milk_run: ["type", "from", "to", "depart", "quantity"],
  transfer: ["type", "from", "to", "depart", "quantity"],
  shipment: ["type", "route", "depart", "loads"],
};

export const pick = (object, keys) =>
  Object.fromEntries(keys.filter((key) => object[key] != null).map((key) => [key, object[key]]));
export const identity = (move) => pick(move, IDENTIFIED_BY[move.type]);
export const isSameMove = (one, other) =>
  IDENTIFIED_BY[one.type]?.every((key) => one[key] === other[key]) ?? false;
export const matches = (move, pattern) =>
  Object.entries(pattern).every(([key, value]) => move[key] === value);
export const isSameDeparture = (one, other) =>
  one.type !== "reroute" && isSameMove(one, { ...other, [sizeOf(one)]: one[sizeOf(one)] });

/** The field that says how much a load carries. */
export const sizeOf = (move) => (move.type === "shipment" ? "loads" : "quantity");
