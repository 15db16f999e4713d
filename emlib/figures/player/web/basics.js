// Small helpers that every part of the player uses.

const ARRAYS = { u8: Uint8Array, u32: Uint32Array, f32: Float32Array, f64: Float64Array };

// The reverse of packing.py.
function unpack(packed) {
  const bytes = new Uint8Array(packed); // a copy, so that its arrays are aligned
  const start = 4 + new DataView(bytes.buffer).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(bytes.subarray(4, start)), (_, value) =>
    value?.$array ? new ARRAYS[value.$array](bytes.buffer, start + value.at, value.length) : value,
  );
}

// Text is only ever set as text, never parsed as HTML.
function element(parent, tag, className, attributes = {}, text = "") {
  const node = document.createElement(tag);
  node.className = className;
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  parent.append(node);
  return node;
}

function button(parent, className, name, onClick, text = "") {
  const node = element(parent, "button", className, { type: "button", "aria-label": name }, text);
  node.title = name;
  node.onclick = onClick;
  return node;
}

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const lerp = (from, to, t) => from + (to - from) * t;
const ease = (t) => t * t * (3 - 2 * t);
const rgb = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
const rgba = (color, alpha) => `rgba(${color[0]},${color[1]},${color[2]},${alpha})`;
const pixelRatio = () => Math.min(window.devicePixelRatio || 1, 3);

function blendStates(from, to, t) {
  return t >= 1 || from === to ? to : to.map((value, i) => lerp(from[i], value, t));
}

// A formatter takes far longer to make than to use, and numbers are written in every frame.
const formatters = new Map();
function written(value, options) {
  const key = JSON.stringify(options);
  if (!formatters.has(key)) formatters.set(key, new Intl.NumberFormat("en-US", options));
  return formatters.get(key).format(value).replace("-", "−");
}

function readable(value) {
  if (Number.isNaN(value)) return "missing";
  const digits =
    Math.abs(value) >= 1e5 ? { maximumFractionDigits: 2 } : { maximumSignificantDigits: 6 };
  return written(value, digits);
}

// The page's colors and type, and each cluster's color and shape.
class Look {
  constructor(root, content) {
    const style = getComputedStyle(root);
    const channels = (text) =>
      text
        .match(/[\d.]+/g)
        .slice(0, 3)
        .map(Number);
    this.ink = channels(style.color);
    this.paper = channels(style.backgroundColor);
    this.accent = style.caretColor;
    this.family = style.fontFamily;
    this.size = parseFloat(style.fontSize);
    this.colors = content.colors.map(rgb);
    this.shapes = content.shapes;
    this.neutral = rgb(content.neutral);
    this.key = [style.color, style.backgroundColor, style.fontSize].join();
  }

  color(identity) {
    return this.colors[identity % this.colors.length];
  }

  shape(identity) {
    return this.shapes[identity % this.shapes.length];
  }

  font(scale = 0.85, weight = 400) {
    return `${weight} ${this.size * scale}px ${this.family}`;
  }
}

// A canvas that is sharp on dense screens and is drawn on in CSS pixels.
class Layer {
  constructor(parent) {
    this.canvas = element(parent, "canvas", "em-layer", { "aria-hidden": "true" });
    this.context = this.canvas.getContext("2d");
    this.place({ left: 0, top: 0, width: 1, height: 1 });
  }

  place({ left, top, width, height }) {
    this.width = Math.max(1, Math.round(width));
    this.height = Math.max(1, Math.round(height));
    this.ratio = pixelRatio();
    const [across, down] = [this.width, this.height].map((size) => Math.round(size * this.ratio));
    if (this.canvas.width !== across) this.canvas.width = across;
    if (this.canvas.height !== down) this.canvas.height = down;
    Object.assign(this.canvas.style, {
      left: `${left}px`,
      top: `${top}px`,
      width: `${this.width}px`,
      height: `${this.height}px`,
    });
  }

  fill(host) {
    this.place({ left: 0, top: 0, width: host.clientWidth, height: host.clientHeight });
  }

  clear() {
    this.context.setTransform(this.ratio, 0, 0, this.ratio, 0, 0);
    this.context.clearRect(0, 0, this.width, this.height);
    return this.context;
  }

  // Where a pointer event falls, in this layer's pixels.
  locate(event) {
    const box = this.canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  contains([x, y]) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }
}

// Outlines of about the area of a unit circle.
const PLUS = [
  [1, 3],
  [1, 1],
  [3, 1],
  [3, -1],
  [1, -1],
  [1, -3],
  [-1, -3],
  [-1, -1],
  [-3, -1],
  [-3, 1],
  [-1, 1],
  [-1, 3],
];
const OUTLINES = {
  square: [
    [-0.88, -0.88],
    [0.88, -0.88],
    [0.88, 0.88],
    [-0.88, 0.88],
  ],
  "triangle-up": [
    [0, -1.4],
    [1.3, 0.85],
    [-1.3, 0.85],
  ],
  "triangle-down": [
    [0, 1.4],
    [1.3, -0.85],
    [-1.3, -0.85],
  ],
  diamond: [
    [0, -1.28],
    [1.28, 0],
    [0, 1.28],
    [-1.28, 0],
  ],
  cross: PLUS.map(([x, y]) => [x * 0.4, y * 0.4]),
  x: PLUS.map(([x, y]) => [(x - y) * 0.283, (x + y) * 0.283]),
};

function traceShape(context, shape, x, y, radius) {
  context.beginPath();
  if (shape === "circle") context.arc(x, y, radius, 0, 2 * Math.PI);
  else for (const [dx, dy] of OUTLINES[shape]) context.lineTo(x + dx * radius, y + dy * radius);
  context.closePath();
}

// A cluster's number on its color.
function drawBadge(context, look, identity, x, y, radius = look.size * 0.75) {
  const color = look.color(identity);
  traceShape(context, "circle", x, y, radius);
  context.fillStyle = rgba(color, 1);
  context.strokeStyle = rgba(look.paper, 1);
  context.lineWidth = 2.5;
  context.stroke();
  context.fill();
  const light = 0.3 * color[0] + 0.59 * color[1] + 0.11 * color[2] > 135;
  context.font = `700 ${radius * 1.25}px ${look.family}`;
  drawText(context, `${identity + 1}`, x, y + 0.5, light ? "#10141b" : "#ffffff", "center");
}

function drawText(context, text, x, y, color, align = "left", room = Infinity) {
  while (text.length > 2 && context.measureText(text).width > room) text = `${text.slice(0, -2)}…`;
  Object.assign(context, { fillStyle: color, textAlign: align, textBaseline: "middle" });
  context.fillText(text, x, y);
}

const ALARM = "#d1352b";

function drawFlag(context, look, text, x, y) {
  context.font = look.font(0.8, 600);
  const [width, height] = [context.measureText(text).width + 12, look.size * 1.25];
  context.beginPath();
  context.roundRect(x - width / 2, y - height / 2, width, height, 5);
  context.fillStyle = ALARM;
  context.fill();
  drawText(context, text, x, y, "#ffffff", "center");
}
