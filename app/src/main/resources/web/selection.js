// The chosen user, as the client follows it.

import { Nearcast } from "../nearcast.js";
import { token } from "./api.js";
import { RegionHistory } from "./region.js";
import { Mover } from "./scene.js";

export class Selection {
  queries = [];
  position = null;
  mover = null;
  trips = null;
  history = new RegionHistory();
  #name = null;
  #client;
  #learn;
  known = new Promise((resolve) => (this.#learn = resolve));

  // The listener hears result(result, before), searched(region), viewed() and failed(error).
  constructor(id, scene, listener) {
    this.id = id;
    this.scene = scene;
    this.listener = listener;
    this.#client = new Nearcast({ url: new URL(".", location.href), user: id, token, views: true });
    this.#client.on("result", async (result, before) => {
      await this.known;
      if (!this.query || result.query === this.query.name) listener.result(result, before);
    });
    this.#client.on("view", (view) => this.#view(view));
    this.#client.on("error", listener.failed);
  }

  get query() {
    return this.queries.find((query) => query.name === this.#name) ?? this.queries[0];
  }

  choose(name) {
    this.#name = name;
    this.trips = null;
    this.history = new RegionHistory();
    this.history.update(this.query, this.position, performance.now());
  }

  get isLive() {
    return this.#client.status === "live";
  }

  get members() {
    return this.query ? this.#client.nearest(this.query.name) : [];
  }

  // A result's seconds are as of that result, and the route's as of a moment ago.
  secondsOf(member) {
    return this.trips?.routes.get(member.id)?.seconds ?? member.seconds;
  }

  close() {
    this.#client.close();
  }

  #view(view) {
    const before = this.query;
    this.queries = view?.queries ?? [];
    this.position = view?.position;
    const at = view && this.scene.point(view.position);
    if (at && this.mover) this.mover.head(at);
    else this.mover = at && new Mover(at);
    if (before?.name !== this.query?.name) this.history = new RegionHistory();
    if (this.query && this.history.update(this.query, this.position, performance.now()) && this.query.region) this.listener.searched(this.query.region);
    this.#learn();
    this.listener.viewed();
  }
}
