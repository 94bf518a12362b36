// The HTTP routes. Paths are relative, so the page works behind a proxy's prefix.

// The server itself gives up on a request after 20 s.
const PATIENCE_MILLIS = 25000;

export class ApiError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const pause = (millis) => new Promise((resolve) => setTimeout(resolve, millis));
export const userPath = (id) => `users/${encodeURIComponent(id)}`;
export const placePath = (id) => `places/${encodeURIComponent(id)}`;
export const token = () => sessionStorage.getItem("token");
export const setToken = (text) => sessionStorage.setItem("token", text);

export async function call(method, path, body) {
  const headers = { "Content-Type": "application/json", ...(token() && { Authorization: `Bearer ${token()}` }) };
  const response = await fetch(path, { method, headers, body: body && JSON.stringify(body), signal: AbortSignal.timeout(PATIENCE_MILLIS) });
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw new ApiError(response.status, answer.error ?? response.statusText);
  return answer;
}
