// What has become of one query's safe region since the map began to show it.

const FAILURE_MILLIS = 3500;
const STARTS = {
  node: "It was drawn again from the same tree node.",
  parent: "It left its tree node, and was drawn again from a parent.",
  root: "It was drawn again from the root of the tree.",
};

export class RegionHistory {
  failed = null;
  failedAt = -Infinity;
  positions = 0;
  #searched = 0;
  #heldFor = 0;
  #query;
  #time;

  // Takes each view of the query, and returns whether it has searched since the last one.
  update(query, position, now) {
    const searched = Boolean(this.#query) && query.searches !== this.#query.searches;
    const moved = Boolean(this.#query) && position.time !== this.#time;
    if (searched && this.#query.region) [this.failed, this.failedAt] = [this.#query.region, now];
    // Moving places can dissolve the region's tree node. Its box stays on the map until the next search.
    if (!searched && query.region) query.region.box ??= this.#query?.region?.box;
    if (moved) this.positions++;
    // Place changes cause searches too, and those count against the positions around them.
    if (searched) this.#searched = Math.min(this.positions, this.#searched + 1);
    this.#heldFor = searched ? 0 : this.#heldFor + Number(moved);
    [this.#query, this.#time] = [query, position.time];
    return searched;
  }

  get shareWithoutSearch() {
    return 1 - this.#searched / this.positions;
  }

  // A short sentence, its explanation, and whether it tells of a failure.
  describe(now) {
    const { region, within } = this.#query;
    if (!region) return ["No safe region.", "Places or the user move so much that searching is cheaper."];
    if (now - this.failedAt < FAILURE_MILLIS) return ["The safe region failed.", STARTS[region.from] ?? "A search has drawn it again.", true];
    const run = `${this.#heldFor} ${this.#heldFor === 1 ? "position" : "positions"}`;
    const reason = region.type === "disc" && within === undefined ? "The answer's circle is inside it, so no" : "No";
    return ["The safe region holds.", `${reason} search was needed for ${run}.`];
  }
}
