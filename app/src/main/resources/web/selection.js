// The chosen user: its event stream, folded into each query's answer.

import { listen, pause, userPath } from "./api.js";
import { Mover } from "./scene.js";

export class Selection {
  answers = new Map();
  queries = [];
  mover = null;
  flashedAt = -Infinity;
  #name = null;
  #stop = new AbortController();

  // The listener hears result(result), searched(), viewed() and failed(error).
  constructor(id, scene, listener) {
    this.id = id;
    this.scene = scene;
    this.listener = listener;
    this.#follow();
  }

  get query() {
    return this.queries.find((query) => query.name === this.#name) ?? this.queries[0];
  }

  choose(name) {
    this.#name = name;
  }

  get members() {
    return [...(this.answers.get(this.query?.name)?.values() ?? [])];
  }

  close() {
    this.#stop.abort();
  }

  async #follow() {
    const { signal } = this.#stop;
    while (!signal.aborted) {
      try {
        this.answers.clear();
        await listen(`${userPath(this.id)}/events?views=true`, signal, (type, data) => {
          if (type === "result") this.#fold(data);
          if (type === "view") this.#view(data);
        });
      } catch (error) {
        if (!signal.aborted) this.listener.failed(error);
      }
      await pause(1000);
    }
  }

  #fold(result) {
    if (result.type !== "delta") this.answers.set(result.query, new Map());
    const answer = this.answers.get(result.query);
    this.listener.result(result, answer);
    result.removed.forEach((id) => answer.delete(id));
    [...result.added, ...result.updated].forEach((place) => answer.set(place.id, place));
  }

  #view(view) {
    const before = this.query;
    this.queries = view?.queries ?? [];
    const at = view && this.scene.point(view.position);
    if (at && this.mover) this.mover.head(at);
    else this.mover = at && new Mover(at);
    if (before && this.query && this.query.searches !== before.searches) {
      this.flashedAt = performance.now();
      this.listener.searched();
    }
    this.listener.viewed();
  }
}
