// The HTTP routes. Paths are relative, so the page works behind a proxy's prefix.

export class ApiError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const pause = (millis) => new Promise((resolve) => setTimeout(resolve, millis));
export const userPath = (id) => `users/${encodeURIComponent(id)}`;
export const placePath = (id) => `places/${encodeURIComponent(id)}`;
export const setToken = (token) => sessionStorage.setItem("token", token);

async function request(path, options) {
  const token = sessionStorage.getItem("token");
  const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(path, { ...options, headers });
  if (!response.ok) {
    const body = await response.json().catch(() => ({}));
    throw new ApiError(response.status, body.error ?? response.statusText);
  }
  return response;
}

export async function call(method, path, body) {
  return (await request(path, { method, body: body && JSON.stringify(body) })).json();
}

// Reads server-sent events until the stream ends. EventSource cannot send a token.
export async function listen(path, signal, onEvent) {
  const reader = (await request(path, { signal })).body.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const events = (pending + chunk.value).split("\n\n");
    pending = events.pop();
    for (const event of events) {
      const parts = /^(?:event: (\w+)\n)?data: (.*)$/s.exec(event);
      if (parts && !signal.aborted) onEvent(parts[1] ?? "result", JSON.parse(parts[2]));
    }
  }
}
