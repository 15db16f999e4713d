// Plotly's axes, zoom and pan. What moves is drawn on layers that follow them, so that playback
// never waits for Plotly.

const plotlyText = (text) =>
  text.replace(/[&<>%$]/g, (character) => `&#${character.charCodeAt(0)};`);

class Axes {
  constructor(host, Plotly, onMove) {
    Object.assign(this, { host, Plotly, onMove, zoom: null, ready: false });
    this.plot = element(host, "div", "em-plot");
    this.layers = [];
  }

  addLayer() {
    this.layers.push(new Layer(this.host));
    return this.layers.at(-1);
  }

  static axis(look, title, range, extra = {}) {
    return {
      title: { text: plotlyText(title), standoff: 6, font: { size: look.size * 0.9 } },
      range: range && [...range],
      type: "linear",
      gridcolor: rgba(look.ink, 0.07),
      linecolor: rgba(look.ink, 0.25),
      showline: true,
      zeroline: false,
      automargin: true,
      exponentformat: "power",
      minexponent: 7,
      separatethousands: true,
      ticklabelstandoff: 4,
      ...extra,
    };
  }

  async draw(look, traces, layout, zoomable) {
    const turn = (this.turn = Symbol());
    await this.Plotly.newPlot(
      this.plot,
      traces,
      {
        width: Math.max(this.host.clientWidth, 100),
        height: Math.max(this.host.clientHeight, 80),
        template: {},
        paper_bgcolor: "rgba(0,0,0,0)",
        plot_bgcolor: "rgba(0,0,0,0)",
        font: { family: look.family, size: look.size * 0.8, color: rgba(look.ink, 0.8) },
        modebar: {
          bgcolor: rgba(look.paper, 0.8),
          color: rgba(look.ink, 0.45),
          activecolor: look.accent,
        },
        showlegend: false,
        hovermode: false,
        // A finger on a phone must be able to scroll the page.
        dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
        ...layout,
      },
      {
        staticPlot: !zoomable,
        displaylogo: false,
        showSendToCloud: false,
        showTips: false,
        doubleClick: "reset",
        modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
      },
    );
    if (turn !== this.turn) return;
    const home = this.ranges().join();
    if (this.zoom) {
      const [x0, x1, y0, y1] = this.zoom;
      await this.Plotly.relayout(this.plot, { "xaxis.range": [x0, x1], "yaxis.range": [y0, y1] });
      if (turn !== this.turn) return;
    }
    this.plot.on?.("plotly_relayouting", () => this.follow());
    this.plot.on?.("plotly_relayout", () => {
      this.zoom = this.ranges().join() === home ? null : this.ranges();
      this.follow();
    });
    this.follow();
  }

  ranges() {
    return [...this.plot._fullLayout.xaxis.range, ...this.plot._fullLayout.yaxis.range];
  }

  follow() {
    const { xaxis, yaxis } = this.plot._fullLayout;
    [this.x0, this.x1, this.y0, this.y1] = this.ranges();
    this.box = {
      left: xaxis._offset,
      top: yaxis._offset,
      width: xaxis._length,
      height: yaxis._length,
    };
    this.xScale = this.box.width / (this.x1 - this.x0);
    this.yScale = this.box.height / (this.y0 - this.y1);
    for (const layer of this.layers) layer.place(this.box);
    this.ready = true;
    this.onMove();
  }

  px(x) {
    return (x - this.x0) * this.xScale;
  }

  py(y) {
    return (y - this.y1) * this.yScale;
  }

  data([px, py]) {
    return [this.x0 + px / this.xScale, this.y1 + py / this.yScale];
  }

  destroy() {
    this.turn = null;
    this.Plotly.purge(this.plot);
  }
}
