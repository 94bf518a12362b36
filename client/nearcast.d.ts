/** Degrees under the geo metric, and x and y under the others. */
export type Location = { lat: number; lon: number } | { x: number; y: number };

/** `time` is in epoch milliseconds. Where users are places too, other fields are properties. */
export type Position = Location & { time?: number; heading?: number; accuracy?: number; [property: string]: unknown };

/** In the answer of a zone query, `since` is when the place came within. */
export type Place = Location & { id: string; distance: number; seconds?: number; since?: number; properties?: Record<string, unknown> };

export type FlatMetric = "euclidean" | "manhattan" | "chessboard";

export type ExitReason = "left" | "changed" | "deleted" | "ended";

export type Status = "connecting" | "live" | "closed";

export interface Query {
  name?: string;
  k?: number;
  where?: Record<string, unknown>;
  any?: Record<string, unknown>[];
  ids?: (string | number)[];
  within?: number;
  dwell?: string;
  crossings?: boolean;
  minDistance?: number;
  maxDistance?: number;
  ordered?: boolean;
  tolerance?: number;
  excludeSelf?: boolean;
  every?: string;
  updates?: boolean;
  fields?: string[];
  travel?: "car" | "bike" | "foot";
  towards?: "user" | "place";
  maxSeconds?: number;
}

export interface Result {
  user: string;
  query: string;
  seq: number;
  type: "snapshot" | "delta" | "end";
  time: number;
  added: Place[];
  removed: string[];
  updated: Place[];
  order?: string[];
  exits?: { id: string; reason: ExitReason; since: number }[];
  crossed?: string[];
}

export interface Options {
  /** Where `nearcast serve` listens. */
  url: string | URL;
  user: string;
  /** A function is called again whenever its last token has expired or is refused. */
  token?: string | null | (() => string | null | Promise<string | null>);
  /** For places with x and y. Default: euclidean. */
  metric?: FlatMetric;
  /** Also emit `view`, which needs the operator's token. */
  views?: boolean;
}

export interface Events {
  /** A list may have changed, by a result or because the user moved. */
  change: (places: Place[], query: string) => void;
  /** With the members before it, by id. */
  result: (result: Result, before: ReadonlyMap<string, Place>) => void;
  /** A place has joined the answer of a zone query, or was in it when the client started. */
  enter: (place: Place, query: string) => void;
  /** The reason is `missed` if the place went while the connection was broken. */
  exit: (place: Place, reason: ExitReason | "missed", query: string) => void;
  /** The user passed through a place between two positions. */
  cross: (id: string, query: string) => void;
  /** Only while it is `live` are the lists current. */
  status: (status: Status) => void;
  /** It connects again by itself, unless that cannot help: the status is then `closed`. */
  error: (error: Error) => void;
  /** The user as in `GET /users/{id}`, without results; null if it has no position. */
  view: (view: unknown) => void;
}

export class NearcastError extends Error {
  /** The HTTP status, or 0 for a gap or silence. */
  readonly status: number;
}

/** Metres between two locations with lat and lon; otherwise in the unit of x and y. */
export function distance(from: Location, to: Location, metric?: FlatMetric): number;

/** Follows one user, from when it is made until it is closed. */
export class Nearcast {
  constructor(options: Options);
  readonly status: Status;
  /** The last that was given to `move` or `locate`. */
  readonly position: Position | null;
  /** The names of the queries that have an answer. */
  readonly queries: string[];
  /** Nearest first, measured from `position` if there is one. Default: the first query. */
  nearest(query?: string): Place[];
  /** Returns a function that removes the listener. */
  on<Type extends keyof Events>(type: Type, listener: Events[Type]): () => void;
  /** Sends the user's position. It is rejected if the server did not take it, and not sent again. */
  move(position: Position): Promise<void>;
  /** Measures from here without sending it, for positions that reach Nearcast in another way. */
  locate(position: Position): void;
  /** Null goes back to the default queries. A user's token needs the scope `queries`. */
  setQueries(queries: Query[] | null): Promise<void>;
  leave(): Promise<void>;
  close(): void;
}
