// The log-likelihood and its lower bound, drawn for whichever half step the lesson's player is on.

import { explainFailure, loadPlotly } from "../../ui/widgets/served.js";
/** @import { Plot, Plotly } from "../../figures/player/web/types.js" */

/**
 * @typedef {{ old: number, new: number, before: number, after: number, top: number,
 *   bound: number[] }} Climb
 * @typedef {{ run: string, means: number[], logLikelihood: number[], yRange: number[],
 *   climbs: Climb[], boundColor: string, meanColor: string }} Chart what figure.py sends
 * @typedef {{ iteration: number, phase: string, range?: number[] }} Place
 */

/** @param {{ parentElement: HTMLElement, data: Chart }} component */
export default function ({ parentElement, data }) {
  /** @type {HTMLElement & { stop?: () => void }} */
  const host = parentElement.querySelector(".em-bound") ?? newHost(parentElement);
  const stage = parentElement.closest(".st-key-lesson_stage");
  let stop = () => {};
  let gone = false;
  loadPlotly().then(
    (Plotly) => {
      if (gone) return;
      host.stop?.();
      const draw = () => show(Plotly, host, data, placeOf(stage, data.run));
      const steps = new MutationObserver((changes) => {
        if (changes.some(({ target }) => target !== host)) draw();
      });
      steps.observe(stage, { subtree: true, attributeFilter: ["data-step", "data-ready"] });
      const sizes = new ResizeObserver(draw);
      sizes.observe(host);
      host.stop = stop = () => [steps, sizes].forEach((observer) => observer.disconnect());
    },
    (error) => explainFailure(host, error),
  );
  return () => {
    gone = true;
    stop();
  };
}

/** @param {Element} parent */
function newHost(parent) {
  const host = Object.assign(document.createElement("div"), { className: "em-bound", role: "img" });
  host.dataset.testid = "em-bound";
  return parent.appendChild(host);
}

/**
 * Until the player has caught up with a new run, the chart shows that run's start.
 * @param {Element} stage @param {string} run @returns {Place}
 */
function placeOf(stage, run) {
  /** @type {HTMLElement} */
  const root = stage.querySelector("[data-testid=em-player]");
  const player = root?.dataset;
  if (player?.run !== run) return { iteration: 0, phase: "start" };
  /** @type {Plot} */
  const plot = stage.querySelector(".em-scene .js-plotly-plot");
  // On the same axis as the player's plot, μ stands right above its bell.
  const range = plot?.layout?.xaxis.range;
  return { iteration: Number(player.iteration), phase: player.phase, range: range?.slice() };
}

/** @param {Plotly} Plotly @param {HTMLElement} host @param {Chart} chart @param {Place} place */
function show(Plotly, host, chart, { iteration, phase, range }) {
  if (!host.clientWidth) return;
  const style = getComputedStyle(host);
  const [ink, accent] = [style.color, style.outlineColor];
  /** @param {number} alpha */
  const faint = (alpha) => `rgba(${ink.match(/[\d.]+/g).slice(0, 3)},${alpha})`;
  const { means, climbs, boundColor, meanColor } = chart;
  const climb = climbs[Math.max(iteration - 1, 0)];
  const earlier = climbs.slice(0, Math.max(iteration - 1, 0));
  const [mean, height] = phase === "M" ? [climb.new, climb.after] : [climb.old, climb.before];

  /** @type {(x: number[], y: number[], look: object, name?: string) => object} */
  const line = (x, y, look, name) => ({
    x,
    y,
    mode: "lines",
    line: look,
    name,
    showlegend: !!name,
  });
  /** @type {(x: number[], y: number[], marker: object) => object} */
  const dots = (x, y, marker) => ({ x, y, mode: "markers", marker, showlegend: false });
  const bound = phase === "start" ? [null] : climb.bound;
  const traces = [
    ...earlier.slice(-3).map((old) => line(means, old.bound, { color: faint(0.16), width: 1.5 })),
    line(means, chart.logLikelihood, { color: accent, width: 3 }, "log-likelihood"),
    line(means, bound, { color: boundColor, width: 2.5, dash: "6px,3px" }, "lower bound"),
    line([mean, mean], [chart.yRange[0], height], { color: faint(0.4), width: 1, dash: "dot" }),
  ];
  const past = phase === "M" ? [...earlier, climb] : earlier;
  traces.push(
    dots(
      past.map((c) => c.old),
      past.map((c) => c.before),
      { color: faint(0.55), size: 6 },
    ),
  );
  if (phase === "M")
    traces.push(dots([mean], [climb.top], { color: boundColor, size: 10, symbol: "diamond" }));
  traces.push(
    dots([mean], [height], { color: meanColor, size: 13, line: { color: ink, width: 1.5 } }),
  );

  const caption = {
    start: "Start",
    E: `E step ${iteration}: the bound touches`,
    M: `M step ${iteration}: to the bound's top`,
  }[phase];
  const words = `${caption} at μ = ${mean.toFixed(2).replace("-", "−")}`;
  const axis = { gridcolor: faint(0.08), zeroline: false, tickfont: { color: faint(0.72) } };
  const em = parseFloat(style.fontSize); // larger in a lecture
  const narrow = host.clientWidth < 37 * em;
  const layout = {
    width: host.clientWidth,
    height: host.clientHeight,
    margin: { l: 3.4 * em, r: 6, t: (narrow ? 3.5 : 1.9) * em, b: 2.5 * em },
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
    font: { family: style.fontFamily, color: ink, size: 0.87 * em },
    title: {
      text: `<b>${words}</b>`,
      font: { size: 0.93 * em },
      x: 0,
      xref: "paper",
      y: 1,
      yanchor: "top",
      pad: { t: 7 },
    },
    legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom" },
    xaxis: {
      ...axis,
      range: range ?? [means[0], means.at(-1)],
      title: { text: "the free mean, μ", standoff: 4, font: { size: 0.87 * em } },
    },
    yaxis: { ...axis, range: chart.yRange, nticks: 6 },
  };
  Plotly.react(host, traces, layout, { staticPlot: true });
  host.ariaLabel = `The log-likelihood and its lower bound. ${words}.`;
  Object.assign(host.dataset, { phase, iteration, mean, ready: true, moving: false });
}
