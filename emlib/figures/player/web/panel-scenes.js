// The scenes of probabilities: one panel a cluster, with bars or an image in it.

class PanelScene {
  constructor(host) {
    this.host = host;
    this.layer = new Layer(host);
  }

  async layOut(run, layers, look) {
    Object.assign(this, { run, look, still: run.scene });
    this.layer.fill(this.host);
    this.heading = look.size * 1.9;
    const options = Array.from({ length: run.k }, (_, i) => {
      const [across, down] = [i + 1, Math.ceil(run.k / (i + 1))];
      const [width, height] = [this.layer.width / across - 12, this.layer.height / down - 8];
      return { across, down, width, height, merit: this.merit(width, height - this.heading) };
    });
    this.grid = options.reduce((best, option) => (option.merit > best.merit ? option : best));
  }

  draw(moment, highlights) {
    const context = this.layer.clear();
    const { across, width, height } = this.grid;
    const size = moment.state.length / this.run.k;
    this.run.identity.forEach((identity, c) => {
      const own = moment.state.subarray(c * size, (c + 1) * size);
      const left = (c % across) * (width + 12) + 6;
      const top = Math.floor(c / across) * (height + 8) + 4;
      const body = { left, top: top + this.heading, width, height: height - this.heading };
      const shown = this.drawPanel(context, own.subarray(1), this.look.color(identity), body);
      const middle = shown.top - this.heading / 2;
      drawBadge(context, this.look, identity, shown.left + this.look.size * 0.75, middle);
      context.font = this.look.font(0.85, highlights.cluster === c ? 700 : 400);
      const share = `${width > 130 ? "weight " : ""}${own[0].toFixed(2)}`;
      drawText(
        context,
        share,
        shown.left + this.look.size * 1.9,
        middle,
        rgba(this.look.ink, 0.85),
      );
      const mark = moment.to.marks.find(([cluster]) => cluster === c);
      if (mark) drawFlag(context, this.look, mark[1], left + width / 2, shown.top + 16);
    });
  }

  rowAt() {
    return -1;
  }

  destroy() {}
}

class ImagesScene extends PanelScene {
  merit(width, height) {
    return Math.min(width / this.still.width, height / this.still.height);
  }

  drawPanel(context, probabilities, color, body) {
    const { width, height, pixels } = this.still;
    const image = new ImageData(width, height);
    for (let pixel = 0; pixel < width * height; pixel++) image.data.set([...color, 16], 4 * pixel);
    pixels.forEach((pixel, i) => (image.data[4 * pixel + 3] = 16 + 239 * probabilities[i]));
    const tile = new OffscreenCanvas(width, height);
    tile.getContext("2d").putImageData(image, 0, 0);
    const scale = Math.max(this.merit(body.width, body.height), 0.1);
    const left = body.left + (body.width - width * scale) / 2;
    context.imageSmoothingEnabled = false;
    context.drawImage(tile, left, body.top, width * scale, height * scale);
    return { left, top: body.top };
  }
}

class BarsScene extends PanelScene {
  merit(width, height) {
    return Math.min(width / (40 + this.still.bars.length * 42), height / 130);
  }

  drawPanel(context, probabilities, color, body) {
    const { bars } = this.still;
    const { look } = this;
    const line = look.size * 1.05;
    const hasLevels = bars.some((bar) => bar.level);
    const labeled = body.height > 4 * line;
    const left = body.left + look.size * 1.2;
    const top = body.top + 4;
    const height = Math.max(body.height - 4 - (labeled ? line * (hasLevels ? 2.3 : 1.3) : 0), 2);
    const starts = bars.map((bar, i) => i > 0 && bar.column !== bars[i - 1].column);
    const gap = hasLevels ? 0.6 : 0;
    const slot =
      (body.left + body.width - left) / (bars.length + gap * starts.filter(Boolean).length);
    const faint = rgba(look.ink, 0.7);
    context.font = look.font(0.75);
    for (const [level, text] of [
      [0, "0"],
      [0.5, "½"],
      [1, "1"],
    ]) {
      context.fillStyle = rgba(look.ink, level ? 0.08 : 0.3);
      context.fillRect(left, top + height * (1 - level), body.left + body.width - left, 1);
      if (labeled) drawText(context, text, left - 5, top + height * (1 - level), faint, "right");
    }
    let x = left;
    let groupLeft = left;
    bars.forEach((bar, i) => {
      if (starts[i]) groupLeft = x += gap * slot;
      const width = Math.min(slot * 0.8, 110);
      const barTop = top + height * (1 - probabilities[i]);
      context.fillStyle = rgba(color, 0.85);
      context.fillRect(x + (slot - width) / 2, barTop, width, top + height - barTop);
      if (labeled && slot > look.size * 1.9) {
        const text = probabilities[i].toFixed(slot > 80 ? 3 : 2);
        const y = barTop - top < line ? barTop + line * 0.6 : barTop - line * 0.5;
        drawText(context, text, x + slot / 2, y, rgba(look.ink, 0.95), "center");
      }
      const below = top + height + line * 0.7;
      if (labeled && hasLevels && slot > 9) {
        drawText(context, bar.level, x + slot / 2, below, faint, "center", slot - 2);
      }
      x += slot;
      if (labeled && bar.column !== bars[i + 1]?.column && x - groupLeft > 16) {
        const y = below + (hasLevels ? line : 0);
        drawText(context, bar.column, (groupLeft + x) / 2, y, faint, "center", x - groupLeft - 2);
      }
    });
    return { left, top: body.top };
  }
}

const SCENES = { scatter: ScatterScene, line: LineScene, images: ImagesScene, bars: BarsScene };
