const token = new URLSearchParams(location.search).get('token') ?? '';
const PATIENCE_MS = 3000;
/** The description of a large topology is many megabytes. */
const DESCRIPTION_PATIENCE_MS = 60_000;

/** The server answered, and said no. */
export class Refused extends Error {}

export async function ask<T>(path: string, body?: object): Promise<T> {
  const response = await fetch(`/api/${path}`, {
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    signal: AbortSignal.timeout(path === 'description' ? DESCRIPTION_PATIENCE_MS : PATIENCE_MS),
    ...(body && { method: 'POST', body: JSON.stringify(body) }),
  });
  if (!response.ok) throw new Refused(await response.text());
  return (await response.json()) as T;
}
