// Invisible buttons over the centers, to drag them by mouse, finger or arrow keys.

const NUDGES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const NUDGE_PIXELS = 12;
const NUDGE_PAUSE = 600; // ms without a key before the move is sent

// No more digits than a pixel resolves, so that links stay short.
function pointAt(axes, pixel) {
  const scales = [axes.xScale, axes.yScale];
  return axes.data(pixel).map((value, axis) => {
    const decimals = Math.ceil(Math.log10(Math.abs(scales[axis])));
    return decimals > 0 ? Number(value.toFixed(Math.min(decimals, 100))) : Math.round(value);
  });
}

class Handles {
  constructor(host, scene, player) {
    Object.assign(this, { scene, player, held: null });
    this.box = element(host, "div", "em-handles");
  }

  reset(k) {
    this.held = null;
    if (this.box.children.length === k) return;
    this.box.replaceChildren();
    for (let c = 0; c < k; c++) {
      const handle = button(
        this.box,
        "em-handle",
        `Center ${c + 1}: drag it, or use the arrow keys`,
      );
      handle.onpointerdown = (event) => this.grab(event, c);
      handle.onkeydown = (event) => this.nudge(event, c);
      handle.onclick = () => this.held || this.player.pick({ cluster: c });
    }
  }

  // The state with the held center where the pointer has it.
  adjust(state) {
    return this.held ? this.scene.withCenter(state, this.held.cluster, this.held.point) : state;
  }

  follow(state) {
    if (!this.box.children.length || !this.scene.axes.ready) return;
    const { left, top } = this.scene.axes.box;
    this.centers = this.scene.centers(state);
    this.centers.forEach(([x, y], c) => {
      const handle = this.box.children[c];
      handle.style.transform = `translate(${left + x}px, ${top + y}px)`;
      handle.hidden = !this.scene.marks.contains([x, y]);
    });
  }

  hold(cluster, [x, y]) {
    const { width, height } = this.scene.marks;
    const point = pointAt(this.scene.axes, [clamp(x, 2, width - 2), clamp(y, 2, height - 2)]);
    this.held = { cluster, point };
    this.player.redraw();
  }

  release() {
    if (this.held) this.player.move(this.held.cluster, this.held.point);
  }

  grab(event, cluster) {
    const handle = event.currentTarget;
    this.player.pause(true);
    handle.setPointerCapture(event.pointerId);
    let dragging = false;
    handle.onpointermove = (moved) => {
      dragging ||= Math.hypot(moved.clientX - event.clientX, moved.clientY - event.clientY) > 3;
      if (dragging) this.hold(cluster, this.scene.marks.locate(moved));
    };
    handle.onpointerup = handle.onpointercancel = () => {
      handle.onpointermove = handle.onpointerup = handle.onpointercancel = null;
      if (!dragging) return;
      handle.blur(); // the arrow keys go back to stepping
      this.release();
    };
  }

  nudge(event, cluster) {
    const direction = NUDGES[event.key];
    if (!direction) return;
    event.preventDefault();
    event.stopPropagation();
    this.player.pause(true);
    this.hold(
      cluster,
      this.centers[cluster].map((at, axis) => at + direction[axis] * NUDGE_PIXELS),
    );
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.release(), NUDGE_PAUSE);
  }
}
