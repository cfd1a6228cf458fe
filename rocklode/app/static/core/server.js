// Talking to the server. The token is part of this module's own address.

import { emit } from "./events.js";

export const address = (path) => new URL(`../../${path}`, import.meta.url).href;

/** The server said no. `details` is the rest of its answer. */
class Refusal extends Error {
  constructor(status, details) {
    super(details.message);
    Object.assign(this, { status, details });
  }
}

export class Stopped extends Error {}

function stopped() {
  emit("stopped");
  return new Stopped("The app has stopped.");
}

async function post(path, body, signal) {
  const response = await fetch(address(`api/${path}`), { method: "POST", body, signal }).catch((error) => {
    throw signal?.aborted ? error : stopped();
  });
  if (response.status === 403) throw stopped(); // it was started again, with another token
  if (response.ok) return response;
  throw new Refusal(response.status, await response.json().catch(() => ({ message: response.statusText })));
}

export async function ask(request, values = {}) {
  return (await post(request, JSON.stringify(values))).json();
}

export async function upload(file, name) {
  // Read first, so that a file that cannot be read is not taken for a stopped server.
  const content = await file.arrayBuffer();
  return (await (await post(`upload?name=${encodeURIComponent(name)}`, content)).json()).name;
}

/** One job at a time: starting another cancels the last, whose news is never heard again. */
export class Lane {
  #controller = null;
  /** The promise of the latest job. */
  done = Promise.resolve(true);

  cancel() {
    this.#controller?.abort();
  }

  /** `listeners` has a function for each kind of news. Resolves to false if the job was cancelled. */
  run(job, values, listeners) {
    this.cancel();
    return (this.done = this.#follow(job, values, listeners));
  }

  async #follow(job, values, listeners) {
    const { signal } = (this.#controller = new AbortController());
    let hasFailed = false;
    try {
      for await (const news of lines(await post(`run/${job}`, JSON.stringify(values), signal))) {
        hasFailed ||= news.status === "no answer";
        emit("notice", news.kind === "notice" && news.message);
        if (!signal.aborted) listeners[news.kind]?.(news);
      }
    } catch (error) {
      hasFailed = !signal.aborted;
      const status = error instanceof Refusal ? "bad input" : "no answer";
      if (!signal.aborted) listeners.error({ status, message: error.message, warnings: [] });
    }
    if (hasFailed) ask("listing").catch(() => {}); // finds out whether the server has stopped
    return !signal.aborted;
  }
}

async function* lines(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const whole = (rest + part.value).split("\n");
    rest = whole.pop();
    yield* whole.map((line) => JSON.parse(line));
  }
}
