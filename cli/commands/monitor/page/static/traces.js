import { colour, surface } from "./shared.js";

const SCALES_UV = [25, 50, 100, 200, 500, 1000, 2000, 5000];

/** One row for each channel, with the present at the right edge. */
export function drawTraces(canvas, channels, points) {
  const { pen, width, height } = surface(canvas);
  pen.font = "12px system-ui, sans-serif";
  pen.fillStyle = colour("muted");
  if (!channels.length) {
    pen.textAlign = "center";
    pen.fillText("No live signal", width / 2, height / 2);
    return;
  }
  const sizes = channels.map(({ uv }) => {
    const sorted = Float32Array.from(uv, Math.abs).sort();
    return sorted[Math.floor(0.99 * sorted.length)] ?? 0;
  });
  const usual = sizes.sort((a, b) => a - b)[sizes.length >> 1];
  const scale = SCALES_UV.find((uv) => uv >= usual) ?? SCALES_UV.at(-1);
  const half = (height - 14) / channels.length / 2;
  channels.forEach(({ name, fault, uv }, row) => {
    pen.strokeStyle = colour(fault ? "caution" : "trace");
    pen.beginPath();
    uv.forEach((value, n) => {
      const x = ((points - uv.length + n) / points) * width;
      pen.lineTo(x, half * (2 * row + 1 - Math.max(-1, Math.min(1, value / scale))));
    });
    pen.stroke();
    pen.fillStyle = colour("panel");
    pen.fillRect(0, 2 * half * row, pen.measureText(name).width + 10, 17);
    pen.fillStyle = colour("text");
    pen.fillText(name, 6, 2 * half * row + 13);
  });
  pen.fillStyle = colour("muted");
  pen.textAlign = "right";
  pen.fillText(`10 s, ±${scale} µV`, width - 6, height - 4);
}
