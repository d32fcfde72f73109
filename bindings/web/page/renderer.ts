/** The worker as the page sees it: one call at a time, and a new worker if it crashes. */

import type { Calls, Reply, Request } from "./protocol.js";

export class Renderer {
  private worker = Renderer.start();
  private queue: Promise<unknown> = Promise.resolve();
  private lastOpen: Request | undefined;

  call<Name extends keyof Calls>(name: Name, ...parameters: Parameters<Calls[Name]>): Promise<ReturnType<Calls[Name]>> {
    const result = this.queue.then(() => this.run({ name, parameters }));
    this.queue = result.catch(() => undefined);
    return result as Promise<ReturnType<Calls[Name]>>;
  }

  private static start(): Worker {
    return new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  }

  private async run(request: Request): Promise<unknown> {
    const reply = await this.send(request);
    if ("result" in reply) {
      if (request.name === "open") this.lastOpen = request;
      return reply.result;
    }
    if (reply.isFatal) {
      this.worker.terminate();
      this.worker = Renderer.start();
      if (this.lastOpen) await this.send(this.lastOpen);
    }
    throw new Error(reply.error);
  }

  private send(request: Request): Promise<Reply> {
    return new Promise((resolve) => {
      this.worker.onmessage = (event: MessageEvent<Reply>) => resolve(event.data);
      this.worker.onerror = () => resolve({ error: "The renderer could not be started.", isFatal: true });
      const spare = request.name === "draw" ? (request.parameters[1] as Uint8Array[]) : [];
      this.worker.postMessage(request, { transfer: spare.map((it) => it.buffer) });
    });
  }
}
