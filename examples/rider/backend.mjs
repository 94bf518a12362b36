// Serves the rider page, and gives each visitor a token for Nearcast. See docs/guide.md.

import { createHmac, randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";

const { NEARCAST_JWT_SECRET: secret, NEARCAST_URL: nearcast = "http://localhost:8080", PORT: port = 3000, TOKEN_SECONDS: seconds = 900 } = process.env;
// A base map for the page, such as https://tiles.example/{z}/{x}/{y}.png, and the credit that it asks for.
const { TILES: tiles, TILES_CREDIT: credit = "" } = process.env;
if (!secret) {
  console.error("error: set NEARCAST_JWT_SECRET to the secret that nearcast serve has");
  process.exit(2);
}

// Any JSON Web Token library does the same.
function tokenFor(user) {
  const encode = (part) => Buffer.from(JSON.stringify(part)).toString("base64url");
  const signed = `${encode({ alg: "HS256", typ: "JWT" })}.${encode({ sub: user, exp: Math.floor(Date.now() / 1000) + Number(seconds) })}`;
  return `${signed}.${createHmac("sha256", secret.trim()).update(signed).digest("base64url")}`;
}

// This stands in for your own sign-in: here a rider is whoever holds a random cookie.
function riderOf(request, response) {
  const id = /\brider=([0-9a-f-]{36})\b/.exec(request.headers.cookie ?? "")?.[1] ?? randomUUID();
  response.setHeader("Set-Cookie", `rider=${id}; HttpOnly; SameSite=Strict`);
  return `rider-${id}`;
}

const files = new Map([["/", ["index.html", "text/html"]], ["/rider.js", ["rider.js", "text/javascript"]], ["/map.js", ["map.js", "text/javascript"]]]);

const server = createServer((request, response) => {
  if (request.url === "/session") {
    const user = riderOf(request, response);
    response.writeHead(200, { "Content-Type": "application/json", "Cache-Control": "no-store" });
    response.end(JSON.stringify({ url: nearcast, user, token: tokenFor(user), tiles, credit }));
  } else if (files.has(request.url)) {
    const [name, type] = files.get(request.url);
    response.writeHead(200, { "Content-Type": `${type}; charset=utf-8` }).end(readFileSync(new URL(name, import.meta.url)));
  } else {
    response.writeHead(404).end();
  }
});
server.listen(port, "127.0.0.1", () => console.log(`The rider page is at http://localhost:${server.address().port}`));
