// The alarm's sound. It runs on the audio clock, which goes on when a hidden page's timers do not.

const PRIORITIES = ["high", "medium", "low"];

export class Siren {
  constructor() {
    // Without this, an iPhone's silent switch mutes the page.
    if (navigator.audioSession) navigator.audioSession.type = "playback";
    this.audio = new AudioContext();
    this.tones = null;
    this.loading = false;
    this.playing = { priority: null, source: null };
    this.armed = null;
  }

  get allowed() {
    return this.audio.state === "running";
  }

  /** A browser grants this only during a tap or a key press. */
  allow() {
    if (!this.allowed) this.audio.resume().catch(() => {});
  }

  /** Fetch the bedside's own tones, each padded with silence to the time between its repeats. */
  async load(repeatS) {
    if (this.tones || this.loading) return;
    this.loading = true;
    try {
      const fetched = PRIORITIES.map(async (priority) => {
        const response = await fetch(`${priority}.wav`, { signal: AbortSignal.timeout?.(10000) });
        const tone = await this.audio.decodeAudioData(await response.arrayBuffer());
        return [priority, this.buffer(tone.getChannelData(0), repeatS[priority])];
      });
      this.tones = Object.fromEntries(await Promise.all(fetched));
      const { priority } = this.playing;
      this.ring(null);
      this.ring(priority);
    } catch {
      // The next frame tries again, and until then there is the plain beep.
    }
    this.loading = false;
  }

  /** Repeat this priority's tone until told otherwise. Null is silence. */
  ring(priority) {
    if (priority === this.playing.priority) return;
    this.playing.source?.stop();
    this.playing = { priority, source: priority && this.start(priority, 0, true) };
  }

  once() {
    if (this.allowed) this.start("high", 0, false);
  }

  /** Ring in so many seconds, unless armed again or disarmed before then. */
  arm(seconds) {
    this.disarm();
    if (this.allowed) this.armed = this.start("high", seconds, true);
  }

  disarm() {
    this.armed?.stop();
    this.armed = null;
  }

  start(priority, afterS, loop) {
    const buffer = this.tones?.[priority] ?? this.beep();
    const source = new AudioBufferSourceNode(this.audio, { buffer, loop });
    source.connect(this.audio.destination);
    source.onended = () => source.disconnect();
    source.start(this.audio.currentTime + afterS);
    return source;
  }

  beep() {
    const step = (2 * Math.PI * 880) / this.audio.sampleRate;
    const samples = { length: this.audio.sampleRate / 2 };
    return (this.plain ??= this.buffer(Float32Array.from(samples, (_, n) => Math.sin(n * step)), 2));
  }

  buffer(samples, seconds) {
    const { sampleRate } = this.audio;
    const buffer = this.audio.createBuffer(1, Math.round(seconds * sampleRate), sampleRate);
    buffer.copyToChannel(samples, 0);
    return buffer;
  }
}
