// The connection to the monitor. It never stops trying.

const GIVE_UP_S = 4;
const AGAIN_MS = 1000;

/** A stopwatch that neither a sleeping phone nor a changed clock can make read too little. */
export function stopwatch() {
  const [wall, steady] = [Date.now(), performance.now()];
  return () => Math.max(Date.now() - wall, performance.now() - steady) / 1000;
}

export class Link {
  constructor(onFrame) {
    this.onFrame = onFrame;
    this.silence = stopwatch();
    this.refusal = "";
    this.connect();
    setInterval(() => this.mend(), AGAIN_MS);
  }

  connect() {
    const socket = new WebSocket(new URL("live", location.href).href.replace(/^http/, "ws"));
    this.socket = socket;
    this.waited = stopwatch();
    socket.onmessage = (message) => {
      // It may have waited all the while that the phone slept, and is no news of that time.
      if (this.waited() >= GIVE_UP_S) return this.mend();
      this.onFrame(JSON.parse(message.data)); // a frame that cannot be shown counts as silence
      socket.send("next");
    };
    socket.onerror = () => this.askWhy();
  }

  heard() {
    this.silence = this.waited = stopwatch();
    this.refusal = "";
  }

  mend() {
    if (this.socket.readyState !== WebSocket.CLOSED && this.waited() < GIVE_UP_S) return;
    this.socket.onmessage = this.socket.onerror = null;
    this.socket.close();
    this.connect();
  }

  async askWhy() {
    try {
      const response = await fetch("live", { signal: AbortSignal.timeout?.(GIVE_UP_S * 1000) });
      this.refusal = response.ok ? "" : await response.text();
    } catch {
      this.refusal = "";
    }
  }
}
