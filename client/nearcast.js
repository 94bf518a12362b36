// Follows one user's nearest places, in a browser or in Node. nearcast.d.ts describes it all.

const EARTH_METRES = 6371008.8;
const FIRST_WAIT_MILLIS = 250;
const LONGEST_WAIT_MILLIS = 10000;
// The server writes at least every 5 s, and takes up to 20 s for its first answer.
const SILENCE_MILLIS = 25000;
// The errors that trying again cannot mend.
const LASTING = new WeakSet();

export class NearcastError extends Error {
  name = "NearcastError";

  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export function distance(from, to, metric = "euclidean") {
  if (from.lat !== undefined) {
    const radians = Math.PI / 180;
    const half = (a, b) => Math.sin(((a - b) * radians) / 2) ** 2;
    const share = half(from.lat, to.lat) + Math.cos(from.lat * radians) * Math.cos(to.lat * radians) * half(from.lon, to.lon);
    return 2 * EARTH_METRES * Math.asin(Math.sqrt(Math.min(1, share)));
  }
  const [across, up] = [Math.abs(from.x - to.x), Math.abs(from.y - to.y)];
  if (metric === "manhattan") return across + up;
  return metric === "chessboard" ? Math.max(across, up) : Math.hypot(across, up);
}

export class Nearcast {
  status = "connecting";
  position = null;
  #options;
  #base;
  #answers = new Map();
  #listeners = new Map();
  #token = null;
  #stop = new AbortController();
  #sending = Promise.resolve();

  constructor(options) {
    if (!options?.url || !options.user) throw new TypeError("Nearcast needs a url and a user");
    this.#options = options;
    this.#base = new URL(String(options.url).replace(/\/?$/, "/"), globalThis.location?.href);
    // The caller adds its listeners first.
    queueMicrotask(() => this.#follow());
  }

  get queries() {
    return [...this.#answers.keys()];
  }

  nearest(query = this.queries[0]) {
    const { members: held, order } = this.#answers.get(query) ?? {};
    const members = [...(held?.values() ?? [])];
    // Only the server knows the roads, so a trip stays as its last result gave it.
    if (members.some((place) => place.seconds !== undefined)) {
      return order?.map((id) => held.get(id)) ?? members.sort((a, b) => a.seconds - b.seconds || (a.id < b.id ? -1 : 1));
    }
    // A zone's own shape is unknown here, so its distance stays as well.
    return members
      .map((place) => ({ ...place, distance: this.position && place.since === undefined ? distance(this.position, place, this.#options.metric) : place.distance }))
      .sort((a, b) => a.distance - b.distance || (a.id < b.id ? -1 : 1));
  }

  on(type, listener) {
    this.#listeners.set(type, [...(this.#listeners.get(type) ?? []), listener]);
    return () => this.#listeners.set(type, this.#listeners.get(type).filter((other) => other !== listener));
  }

  locate(position) {
    const { lat, lon, x, y } = position ?? {};
    if (position !== null && ![[lat, lon], [x, y]].some((pair) => pair.every(isCoordinate))) {
      throw new TypeError("a position needs lat and lon, or x and y, as numbers");
    }
    this.position = position;
    this.queries.forEach((query) => this.#changed(query));
  }

  async move(position) {
    this.locate(position);
    return this.#write("POST", "positions", { ...position, id: this.#options.user });
  }

  setQueries(queries) {
    return this.#write(queries ? "PUT" : "DELETE", `${this.#path}/queries`, queries ?? undefined);
  }

  leave() {
    return this.#write("DELETE", this.#path);
  }

  close() {
    this.#stop.abort();
    this.#setStatus("closed");
  }

  get #path() {
    return `users/${encodeURIComponent(this.#options.user)}`;
  }

  #emit(type, ...values) {
    for (const listener of this.#listeners.get(type) ?? []) {
      try {
        listener(...values);
      } catch (error) {
        console.error(error); // A listener's fault must not break the stream.
      }
    }
  }

  #changed(query) {
    if (this.#listeners.has("change")) this.#emit("change", this.nearest(query), query);
  }

  #setStatus(status) {
    if (this.status !== status && this.status !== "closed") this.#emit("status", (this.status = status));
  }

  // One after another, so that an earlier position cannot overtake a later one.
  #write(method, path, body) {
    const done = this.#sending.then(async () => {
      const response = await this.#fetch(path, { method, body: JSON.stringify(body), signal: AbortSignal.timeout(SILENCE_MILLIS) });
      await response.text();
    });
    this.#sending = done.catch(() => {});
    return done;
  }

  async #fetch(path, request, mayRenew = true) {
    const { token } = this.#options;
    const asked = (this.#token ??= Promise.resolve(typeof token === "function" ? token() : token));
    const bearer = await asked.catch((error) => {
      this.#token = null;
      throw error;
    });
    const headers = { ...(bearer && { Authorization: `Bearer ${bearer}` }), ...(request.body && { "Content-Type": "application/json" }) };
    const response = await fetch(new URL(path, this.#base), { ...request, headers });
    if (response.ok) return response;
    const body = await response.json().catch(() => ({}));
    if (response.status === 401 && typeof token === "function") {
      if (this.#token === asked) this.#token = null;
      if (mayRenew) return this.#fetch(path, request, false);
    }
    const error = new NearcastError(response.status, body?.error ?? response.statusText);
    // A proxy's refusal, which lacks our JSON, may pass. So may a 404 while its routes are changed.
    if (typeof body?.error === "string" && [400, 401, 403].includes(response.status)) LASTING.add(error);
    throw error;
  }

  async #follow() {
    const { signal } = this.#stop;
    for (let wait = FIRST_WAIT_MILLIS; !signal.aborted; wait = Math.min(2 * wait, LONGEST_WAIT_MILLIS)) {
      try {
        await this.#read();
      } catch (error) {
        if (signal.aborted) return;
        this.#emit("error", error);
        const renewable = error.status === 401 && typeof this.#options.token === "function";
        if (LASTING.has(error) && !renewable) return this.close();
      }
      if (this.status === "live") wait = FIRST_WAIT_MILLIS;
      this.#setStatus("connecting");
      await pause(wait * (0.5 + Math.random() / 2), signal);
    }
  }

  async #read() {
    const attempt = new AbortController();
    const stop = () => attempt.abort();
    const watch = () => setTimeout(() => attempt.abort(new NearcastError(0, "the server has gone silent")), SILENCE_MILLIS);
    let watchdog = watch();
    this.#stop.signal.addEventListener("abort", stop);
    try {
      const response = await this.#fetch(`${this.#path}/events${this.#options.views ? "?views=true" : ""}`, { signal: attempt.signal });
      const reader = response.body.getReader();
      const decoder = new TextDecoder();
      const renewed = new Set();
      let pending = "";
      for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
        clearTimeout(watchdog);
        watchdog = watch();
        const events = (pending + decoder.decode(chunk.value, { stream: true })).split("\n\n");
        pending = events.pop();
        for (const event of events) {
          if (this.#stop.signal.aborted || !this.#take(event, renewed)) return;
        }
      }
    } finally {
      clearTimeout(watchdog);
      this.#stop.signal.removeEventListener("abort", stop);
      attempt.abort();
    }
  }

  // Returns false if the stream is over.
  #take(event, renewed) {
    if (event === ": ready") {
      // Every query that still stands has sent its snapshot.
      for (const query of this.queries.filter((name) => !renewed.has(name))) {
        const { members } = this.#answers.get(query);
        this.#answers.delete(query);
        const stays = new Map([...members].filter(([, place]) => place.since !== undefined));
        this.#emitZoneEvents({ query, exits: [] }, stays, new Map());
        this.#changed(query);
      }
      this.#setStatus("live");
    }
    const [, type = "result", json] = /^(?:event: (\w+)\n)?data: (.*)$/s.exec(event) ?? [];
    const data = json && JSON.parse(json);
    if (type === "closed") {
      if (data.status === 401) this.#token = null;
      return false;
    }
    if (type === "view") this.#emit("view", data);
    if (type === "result" && data) this.#fold(data, renewed);
    return true;
  }

  #fold(result, renewed) {
    const { query, seq, type } = result;
    const held = this.#answers.get(query);
    if (type === "delta" && held && seq <= held.seq) return; // Under at-least-once, a delta may come twice.
    if (type === "delta" && seq !== held?.seq + 1) throw new NearcastError(0, `a gap before result ${seq} of the query ${query}`);
    const members = new Map(type === "delta" ? held.members : []);
    result.removed.forEach((id) => members.delete(id));
    [...result.added, ...result.updated].forEach((place) => members.set(place.id, place));
    if (type === "end") this.#answers.delete(query);
    else this.#answers.set(query, { seq, members, order: result.order });
    renewed.add(query);
    this.#emit("result", result, held?.members ?? new Map());
    if (result.exits) this.#emitZoneEvents(result, held?.members ?? new Map(), members);
    this.#changed(query);
  }

  // A snapshot repeats the stays that go on, and after a broken connection it lacks the exits that were missed.
  #emitZoneEvents({ query, exits, crossed = [] }, before, after) {
    const goesOn = (place, others) => others.get(place.id)?.since === place.since;
    const reasons = new Map(exits.map(({ id, reason }) => [id, reason]));
    for (const place of before.values()) {
      if (!goesOn(place, after)) this.#emit("exit", place, reasons.get(place.id) ?? "missed", query);
    }
    crossed.forEach((id) => this.#emit("cross", id, query));
    for (const place of after.values()) {
      if (!goesOn(place, before)) this.#emit("enter", place, query);
    }
  }
}

const isCoordinate = (value) => Number.isFinite(typeof value === "string" && value.trim() ? Number(value) : value);

function pause(millis, signal) {
  return new Promise((resolve) => {
    const done = () => {
      clearTimeout(timer);
      signal.removeEventListener("abort", done);
      resolve();
    };
    const timer = setTimeout(done, signal.aborted ? 0 : millis);
    signal.addEventListener("abort", done);
  });
}
