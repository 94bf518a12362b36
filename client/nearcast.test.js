// The client against a stand-in server that says what each test tells it to.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { test } from "node:test";
import { Nearcast, distance } from "./nearcast.js";

const place = (id, lon) => ({ id, lat: 0, lon, distance: 1, properties: {} });
const result = (seq, type, added, removed = [], query = "q") => `data: ${JSON.stringify({ user: "u", query, seq, type, added, removed, updated: [] })}\n\n`;
const READY = ": ready\n\n";
const ids = (client) => client.nearest("q").map(({ id }) => id).join("");

// Each request gets the next reply: a status of ours or a proxy's, or the text of a stream that stays open.
async function connect(t, replies, options = {}) {
  const requests = [];
  const server = createServer((request, response) => {
    const reply = replies[requests.push(request) - 1] ?? "";
    if (typeof reply === "number") response.writeHead(reply).end('{"error":"no"}');
    else if (reply.proxy) response.writeHead(reply.proxy).end("<html>");
    else response.write(reply);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const client = new Nearcast({ url: `http://127.0.0.1:${server.address().port}/api`, user: "a/b", ...options });
  const errors = [];
  client.on("error", (error) => errors.push(error.message));
  t.after(() => {
    client.close();
    server.closeAllConnections();
    server.close();
  });
  return { client, requests, errors };
}

async function until(condition) {
  for (let tries = 0; !condition(); tries++) {
    assert.ok(tries < 3000, `never came true: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

test("it folds deltas, skips one that comes twice, and measures anew", async (t) => {
  const swap = result(2, "delta", [place("c", 3)], ["a"]);
  const { client, requests, errors } = await connect(t, [result(1, "snapshot", [place("a", 1), place("b", 2)]) + READY + swap + swap + result(3, "delta", [place("d", 4)])]);
  await until(() => ids(client) === "bcd");
  client.locate({ lat: 0, lon: 5 });
  assert.equal(ids(client), "dcb");
  assert.equal(Math.round(client.nearest()[0].distance), 111195);
  assert.equal(requests[0].url, "/api/users/a%2Fb/events");
  assert.deepEqual(errors, []);
});

test("a gap is reported, and mended by new snapshots", async (t) => {
  const { client, errors } = await connect(t, [
    result(1, "snapshot", [place("a", 1)]) + result(1, "snapshot", [], [], "old") + READY + result(3, "delta", [place("x", 1)]),
    result(3, "snapshot", [place("b", 1)]) + READY,
  ]);
  await until(() => ids(client) === "b" && client.status === "live");
  assert.deepEqual(errors, ["a gap before result 3 of the query q"]);
  assert.deepEqual(client.queries, ["q"]);
});

test("it renews a token that expires or is refused", async (t) => {
  let made = 0;
  const expired = 'event: closed\ndata: {"error":"expired","status":401}\n\n';
  const { client, requests } = await connect(t, [READY + expired, 401, 503, result(1, "snapshot", [place("a", 1)]) + READY], { token: async () => `t${++made}` });
  await until(() => ids(client) === "a");
  assert.deepEqual(requests.map(({ headers }) => headers.authorization), ["Bearer t1", "Bearer t2", "Bearer t3", "Bearer t3"]);
});

test("a proxy's passing refusal does not close it", async (t) => {
  const { client, errors } = await connect(t, [{ proxy: 404 }, 404, { proxy: 403 }, result(1, "snapshot", [place("a", 1)]) + READY]);
  await until(() => ids(client) === "a");
  assert.equal(errors.length, 3);
});

test("it stops, with the reason, when trying again cannot help", async (t) => {
  const { client, errors } = await connect(t, [403]);
  await until(() => client.status === "closed");
  assert.deepEqual(errors, ["no"]);
});

test("a position that is refused rejects, and the next is still sent", async (t) => {
  const { client } = await connect(t, [READY, 429, 202]);
  await until(() => client.status === "live");
  await assert.rejects(client.move({ lat: 1, lon: 1 }), { status: 429 });
  await client.move({ lat: 1, lon: 2 });
});

test("trips keep the server's times and order", async (t) => {
  const trips = [{ ...place("near", 1), seconds: 90 }, { ...place("quick", 2), seconds: 30 }];
  const { client } = await connect(t, [result(1, "snapshot", trips) + READY]);
  await until(() => client.status === "live");
  client.locate({ lat: 0, lon: 0 });
  assert.deepEqual(client.nearest("q"), [trips[1], trips[0]]);
});

test("flat metrics measure in their own ways", () => {
  assert.deepEqual(["euclidean", "manhattan", "chessboard"].map((metric) => distance({ x: 0, y: 0 }, { x: 3, y: -4 }, metric)), [5, 7, 4]);
});

test("each stay in a zone gives one enter and one exit, also across a new snapshot", async (t) => {
  const zone = (id, since) => ({ ...place(id, 1), distance: 0, since });
  const events = (seq, type, added, exits = [], crossed) =>
    `data: ${JSON.stringify({ user: "u", query: "q", seq, type, added, removed: exits.map(({ id }) => id), updated: [], exits, crossed })}\n\n`;
  const { client } = await connect(t, [
    events(1, "snapshot", [zone("a", 1), zone("b", 1), zone("c", 1)]) + READY + events(2, "delta", [], [{ id: "a", reason: "left", since: 1 }], ["gate"]) + events(9, "delta", []),
    events(9, "snapshot", [zone("b", 1), zone("c", 7)]) + READY,
  ]);
  const seen = [];
  client.on("enter", ({ id, since }) => seen.push(`+${id}@${since}`));
  client.on("exit", ({ id }, reason) => seen.push(`-${id} ${reason}`));
  client.on("cross", (id) => seen.push(`>${id}`));
  await until(() => seen.includes("+c@7"));
  assert.deepEqual(seen, ["+a@1", "+b@1", "+c@1", "-a left", ">gate", "-c missed", "+c@7"]);
  client.locate({ lat: 0, lon: 5 });
  assert.deepEqual(client.nearest().map((one) => one.distance), [0, 0]);
});

test("a position that is no number is refused, and the distances stay", async (t) => {
  const { client, requests } = await connect(t, [result(1, "snapshot", [place("a", 1)]) + READY]);
  await until(() => ids(client) === "a");
  client.locate({ lat: "0", lon: "0" });
  for (const bad of [{ lat: NaN, lon: 0 }, { lat: "30,5", lon: 0 }, { lat: "", lon: 0 }, { latitude: 1, longitude: 1 }]) {
    await assert.rejects(client.move(bad), /as numbers/);
  }
  assert.equal(Math.round(client.nearest()[0].distance), 111195);
  assert.equal(requests.length, 1);
});
