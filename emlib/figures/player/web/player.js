// The player: it holds the present step, and plays the views from one step to another.

import { Controls } from "./controls.js";
import { element } from "./elements.js";
import { onKey } from "./keys.js";
import { Look, rgba } from "./drawing/look.js";
import { clamp, ease, readable } from "./numbers.js";
import { fillScreen, inLecture } from "./presenting.js";
import { RunView, blankRun } from "./run-view.js";
import { halfStep, lastOfEm, nextPause, stepNear } from "./steps.js";
import { unpack } from "./unpack.js";
import { Welcome } from "./welcome.js";
/** @import { GifEncoder, Picked, Plotly } from "./types.js" */

const STEP_MS = 1100; // at speed 1
const GLIDE = 0.75; // the part of a step's time spent moving
const REST_MS = 7000; // the longest that the rest of a run plays after a click
const JUMP_MS = 180;
const PICK_PAUSE = 120; // ms to wait for more steps before asking for their arithmetic

const players = new Set();
// Each player's place, kept by name for when a page mounts it again.
const places = new Map();

export default class Player {
  /**
   * @param {Element} parent
   * @param {Plotly} Plotly
   * @param {string} name
   * @param {GifEncoder} [encodeGif] none without a server
   */
  constructor(parent, Plotly, name, encodeGif) {
    this.Plotly = Plotly;
    this.name = name;
    this.encodeGif = encodeGif;
    this.listeners = new AbortController();
    /** @type {RunView[]} */
    this.views = [];
    /** @type {RunView} */
    this.hoveredView = null;
    this.step = 0;
    this.from = 0;
    this.since = 0;
    this.duration = 0;
    this.playing = false;
    /** @type {{ until: number, speed: number } | null} a stretch that plays at a pace of its own */
    this.stretch = null;
    this.hovered = -1;
    this.pointed = true; // whether the focus was last moved by a pointer, and not by Tab
    /** @type {Picked | null} */
    this.picked = null;
    this.speed = places.get(name)?.speed ?? 1;
    /** @type {(action: object) => void} */
    this.send = () => {}; // whoever mounts the player listens here
    this.root = element(parent, "div", "em-player", {
      "data-testid": "em-player",
      role: "region",
      "aria-label": "EM player",
      tabindex: -1,
    });
    this.root.classList.toggle("em-presenting", inLecture(this.root));
    this.stage = element(this.root, "div", "em-stage");
    this.controls = new Controls(this.root, this);
    this.notes = element(this.root, "div", "em-notes", { "data-testid": "em-notes" });
    this.tooltip = element(this.root, "div", "em-tooltip", { role: "tooltip", hidden: "" });
    this.welcome = new Welcome(this);

    /** @param {EventTarget} target @param {string} type @param {(event: any) => void} handler */
    const on = (target, type, handler, capture = false) =>
      target.addEventListener(type, handler, { capture, signal: this.listeners.signal });
    // Of several players on a page, the keys go to the one used last.
    const comeFirst = () => players.delete(this) && players.add(this);
    on(this.root, "pointerdown", comeFirst);
    on(this.root, "focusin", comeFirst);
    /** @param {KeyboardEvent} event */
    const press = (event) => [...players].at(-1) === this && onKey(this, event);
    on(document, "keydown", (event) => this.presenting || press(event));
    // A clicker's keys must not reach a slider that the lecturer has just dragged.
    on(document, "keydown", (event) => this.presenting && press(event), true);
    on(document, "pointerdown", () => (this.pointed = true), true);
    on(document, "keydown", ({ key }) => key === "Tab" && (this.pointed = false), true);
    on(document, "fullscreenchange", () => document.fullscreenElement || this.present(false));
    on(
      document,
      "em-picked",
      (/** @type {CustomEvent} */ { detail }) =>
        detail.player === name && this.showPicked(detail.picked),
    );
    this.observer = new ResizeObserver(() => this.resize());
    this.observer.observe(this.stage);
    players.add(this);
  }

  /** @param {Uint8Array} packed */
  load(packed) {
    const content = unpack(packed);
    if (content.digest === this.content?.digest) {
      if (new Look(this.root, content).key !== this.look.key) this.layOut();
      return;
    }
    const place = this.content ? this.place() : places.get(this.name);
    const kinds = content.runs.map((run) => run.scene.kind);
    if (!kinds.length) kinds.push(blankRun(content.drawing).scene.kind);
    const mapped = Boolean(content.runs[0]?.landscape);
    if ([kinds, mapped].join() !== this.kinds) {
      for (const view of this.views) {
        this.observer.unobserve(view.host);
        view.destroy();
      }
      this.views = kinds.map((kind) => new RunView(this, kind, kinds.length === 1, mapped));
      for (const { host } of this.views) this.observer.observe(host);
      this.kinds = [kinds, mapped].join();
    }
    this.views.forEach(({ plot }, i) => {
      if (!plot) return;
      const sameView = place?.viewId === content.viewId;
      plot.axes.zoom = sameView ? (place.zooms[i] ?? null) : null;
      if (!sameView) plot.key = null;
    });
    this.content = content;
    this.root.dataset.runs = String(kinds.length);
    this.root.dataset.plotsOnly = String(Boolean(content.offer.plotsOnly));
    this.controls.offer(content);
    this.notes.textContent = this.notes.title = content.notes.join(" ");
    const last = Math.max(content.steps.length - 1, 0);
    const drawing =
      content.drawing && this.views[0].tools.tool && this.views[0].tools.tool !== "place";
    let step = content.offer.atEnd || drawing ? last : 0;
    if (place?.id !== content.id) this.playing = false;
    else if (place.joins > 0) step = lastOfEm(content.steps) + place.joins;
    else step = stepNear(content.steps, place.halfStep / 2);
    [this.step, this.from, this.duration, this.hovered] = [step, step, 0, -1];
    this.tooltip.hidden = true;
    this.layOut();
    this.announce();
    if (this.views[0].landscape?.startsAtClick()) this.playTo(last);
  }

  place() {
    const zooms = this.views.map(({ plot }) => plot?.axes.zoom);
    const { id, viewId } = this.content;
    return {
      id,
      viewId,
      zooms,
      halfStep: halfStep(this.content.steps, this.step),
      joins: this.step - lastOfEm(this.content.steps),
      speed: this.speed,
    };
  }

  async layOut() {
    const { content } = this;
    this.look = new Look(this.root, content);
    this.root.style.colorScheme = this.look.paper[1] < 128 ? "dark" : "light";
    this.size = this.measured();
    this.root.dataset.ready = "false";
    await Promise.all(this.views.map((view, index) => view.layOut(content, index, this.look)));
    this.root.dataset.ready = "true";
    this.redraw();
  }

  /** A page's styles can resize a scene within a stage that stays as it is. */
  measured() {
    const boxes = [this.stage, ...this.views.map(({ host }) => host)];
    return boxes.map((box) => `${box.clientWidth} ${box.clientHeight}`).join();
  }

  resize() {
    clearTimeout(this.resizing);
    const changed = () => this.size !== this.measured();
    this.resizing = setTimeout(() => this.content && changed() && this.layOut(), 40);
  }

  // Playback

  /** @param {number} step @param {number} duration */
  go(step, duration) {
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    [this.from, this.step] = [this.step, clamp(step, 0, this.content.steps.length - 1)];
    [this.since, this.duration] = [performance.now(), calm ? 0 : duration];
    if (this.step >= (this.stretch?.until ?? this.content.steps.length - 1)) this.playing = false;
    if (!this.playing) this.stretch = null;
    this.announce();
    this.redraw();
  }

  /** @param {number} change */
  stepBy(change) {
    this.playing = false;
    this.go(this.step + change, (GLIDE * STEP_MS) / this.speed);
  }

  /** @param {number} step */
  seek(step) {
    this.playing = false;
    this.go(step, JUMP_MS);
  }

  /** @param {number} iteration */
  seekIteration(iteration) {
    const step = stepNear(this.content.steps, iteration);
    if (step !== this.step || this.playing) this.seek(step);
  }

  toggle() {
    if (this.playing) return this.pause();
    if (this.views[0].tools?.tool) this.views[0].tools.choose(null);
    [this.playing, this.stretch] = [true, null];
    if (this.step === this.content.steps.length - 1) this.go(0, JUMP_MS);
    else this.go(this.step + 1, (GLIDE * STEP_MS) / this.speed);
  }

  /** @param {number} until */
  playTo(until) {
    const speed = Math.max(this.speed, ((until - this.step) * STEP_MS) / REST_MS);
    [this.playing, this.stretch] = [true, { until, speed }];
    this.go(this.step + 1, (GLIDE * STEP_MS) / speed);
  }

  /**
   * A clicker's button. In a lesson it goes from pause to pause, and past either end of the run
   * the page takes over.
   * @param {number} direction 1 or −1
   */
  turn(direction) {
    const { steps } = this.content;
    const pause = nextPause(steps, this.step, direction);
    const detail = { direction, run: this.content.id, atEnd: pause === undefined, paced: false };
    const event = new CustomEvent("em-turn", { detail, cancelable: true });
    if (!document.dispatchEvent(event)) return;
    if (!detail.paced) this.stepBy(direction);
    else if (this.playing && direction < 0) this.pause();
    else if (Math.abs(pause - this.step) === 1) this.stepBy(direction);
    else if (this.playing || direction < 0) this.seek(pause);
    else this.playTo(pause);
  }

  pause(atOnce = false) {
    if (atOnce) this.duration = 0;
    if (!this.playing) return this.redraw();
    this.playing = false;
    this.announce();
  }

  redraw() {
    this.request ??= requestAnimationFrame(() => {
      this.request = null;
      const speed = this.stretch?.speed ?? this.speed;
      if (this.playing && performance.now() - this.since >= STEP_MS / speed) {
        this.go(this.step + 1, (GLIDE * STEP_MS) / speed);
      }
      const t = this.duration ? clamp((performance.now() - this.since) / this.duration, 0, 1) : 1;
      const picked = this.content.rows?.numbers.indexOf(this.picked?.row) ?? -1;
      const rows = [this.hovered, picked].filter((row) => row >= 0);
      const highlights = { rows, cluster: this.picked?.cluster ?? null };
      for (const view of this.views) view.draw(this.from, this.step, ease(t), highlights);
      this.root.dataset.moving = String(t < 1);
      if (this.playing || t < 1) this.redraw();
    });
  }

  announce() {
    const { steps, reason, id } = this.content;
    Object.assign(this.root.dataset, {
      step: this.step,
      steps: steps.length,
      phase: steps[this.step]?.[1] ?? "start",
      iteration: steps[this.step]?.[0] ?? 0,
      playing: this.playing,
      moving: this.duration > performance.now() - this.since,
      run: id,
    });
    this.controls.show(steps, this.step, this.playing);
    this.welcome.update();
    this.views.forEach((view) => view.run && view.tell(this.step, reason));
    if (this.hovered >= 0) this.describe(this.hovered, this.hoveredView);
    clearTimeout(this.picking);
    if (this.picked && !this.playing) this.picking = setTimeout(() => this.ask({}), PICK_PAUSE);
  }

  /** Show the present step again, after others were drawn for a recording. */
  restore() {
    if (!this.root.isConnected) return;
    this.announce();
    this.redraw();
  }

  get presenting() {
    return this.root.classList.contains("em-presenting");
  }

  /** @param {boolean} on */
  present(on) {
    if (on === this.presenting) return;
    fillScreen(this.root, on);
    this.root.focus({ preventScroll: true });
    this.layOut();
  }

  // Rows and clusters under the pointer

  get noun() {
    return this.content.noun ?? "cluster";
  }

  /** @param {number} row @param {RunView} [view] @param {PointerEvent} [event] */
  hover(row, view, event) {
    if (row !== this.hovered) this.redraw();
    [this.hovered, this.hoveredView] = [row, view];
    this.tooltip.hidden = row < 0;
    if (row < 0) return;
    this.describe(row, view);
    const box = this.root.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    const { offsetWidth: width, offsetHeight: height } = this.tooltip;
    const left = x + width + 16 > box.width ? Math.max(x - width - 16, 0) : x + 16;
    this.tooltip.style.translate = `${left}px ${clamp(y + 12, 0, box.height - height)}px`;
  }

  /** @param {number} row @param {RunView} view */
  describe(row, view) {
    const { numbers, columns, more } = this.content.rows;
    this.tooltip.replaceChildren();
    /** @param {string} name @param {string} value */
    const line = (name, value) => {
      const label = element(this.tooltip, "span", "", {}, name);
      element(this.tooltip, "b", "", {}, value);
      return label;
    };
    line("Row", readable(numbers[row]));
    for (const { name, values, levels } of columns) {
      line(name, levels ? (levels[values[row]] ?? "missing") : readable(values[row]));
    }
    if (more && columns.length > 1) line(`and ${more} more columns`, "");
    const responsibilities = view.run.responsibilities[view.frame(this.step).eStep];
    /** @type {Map<number, number>} */
    const sums = new Map();
    for (const [c, identity] of responsibilities ? view.identity(this.step).entries() : []) {
      sums.set(identity, (sums.get(identity) ?? 0) + responsibilities[c * numbers.length + row]);
    }
    const noun = this.content.steps[this.step][1] === "groups" ? "group" : this.noun;
    sums.forEach((share, identity) => {
      if (sums.size > 5 && share < 2) return;
      const name =
        identity < 0 ? "Stray" : `${noun[0].toUpperCase()}${noun.slice(1)} ${identity + 1}`;
      const label = line(name, `${Math.min(Math.round(share / 2.55), 100)}%`);
      label.className = "em-share";
      label.style.borderColor = rgba(this.look.color(identity), 1);
    });
  }

  /** @param {Picked} picked */
  pick({ row, cluster, side = 0 }) {
    if (!this.content.offer.pick) return;
    // A row is explained by an E step and a cluster by an M step, so show the matching one.
    const phase = this.content.steps[this.step][1];
    const ahead = row === undefined ? ["E", "start"] : ["start"];
    this.seek(this.step + ahead.indexOf(phase) + 1);
    clearTimeout(this.picking);
    this.ask(row === undefined ? { cluster, side } : { row: this.content.rows.numbers[row], side });
  }

  /** @param {Picked} what */
  ask(what) {
    const step = halfStep(this.content.steps, this.step);
    const known = this.picked?.step === step && this.picked?.run === this.content.id;
    if (known && !Object.keys(what).length) return;
    this.send({ type: "pick", run: this.content.id, step, ...what });
  }

  /**
   * The page says which row or cluster it is explaining, and of which step.
   * @param {Picked} picked
   */
  showPicked(picked) {
    const opened = picked && !this.picked;
    this.picked = picked;
    if (!this.content) return;
    if (opened && this.step === 0 && this.content.steps.length) this.seek(1);
    this.announce();
    this.redraw();
  }

  /** @param {number} cluster @param {number[]} point */
  move(cluster, [x, y]) {
    this.send({
      type: "move",
      run: this.content.id,
      move: [halfStep(this.content.steps, this.step), cluster, x, y],
    });
  }

  destroy() {
    if (this.content) places.set(this.name, this.place());
    players.delete(this);
    this.listeners.abort();
    this.observer.disconnect();
    cancelAnimationFrame(this.request);
    clearTimeout(this.resizing);
    clearTimeout(this.picking);
    this.request = 0; // nothing is drawn again
    for (const view of this.views) view.destroy();
    this.root.remove();
  }
}
