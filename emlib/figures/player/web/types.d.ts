// What payload.py sends, and the few shapes that the scripts pass among themselves.

export type Numbers = number[] | Float64Array;
export type Context = CanvasRenderingContext2D | OffscreenCanvasRenderingContext2D;
export type Box = { left: number; top: number; width: number; height: number };
export type Step = [iteration: number, phase: "start" | "E" | "M" | "join" | "groups"];

export interface Content {
  digest: string;
  id: string;
  viewId: string;
  steps: Step[];
  runs: Run[];
  rows?: {
    numbers: Uint32Array;
    columns: { name: string; values: Float32Array | Float64Array; levels?: string[] }[];
    more: number;
  };
  layers?: string[];
  notes: string[];
  /** What a cluster is called. */
  noun?: string;
  offer: {
    drag?: boolean;
    pick?: boolean;
    restart?: boolean;
    plotsOnly?: boolean;
    atEnd?: boolean;
    welcome?: string;
  };
  drawing?: Drawing;
  /** Why a drawing cannot be fitted yet. */
  reason?: string;
  colors: string[];
  shapes: string[];
  neutral: string;
}

/** With `k` = 0 it has only a scene. */
export interface Run {
  k: number;
  scene: Scene;
  title?: string;
  soft?: boolean;
  /** For each cluster, the number and color that it goes by. A noise component follows as −1,
   * and has an entry in responsibilities, counts and bins, but no state. */
  identity?: number[];
  frames?: Frame[];
  states?: Float64Array[];
  /** For each E step, k × n responsibilities from 0 to 255. */
  responsibilities?: Uint8Array[];
  bins?: Float32Array[];
  curve?: {
    title: string;
    x: Numbers;
    y: Numbers;
    /** A second line, which is the lower bound unless it has a name. */
    bound?: Numbers;
    boundX?: Numbers;
    boundName?: string;
  };
  landscape?: Terrain;
}

/** The objective over two parameters. */
export interface Terrain {
  /** Of both axes. */
  range: number[];
  titles: string[];
  /** On a square grid, row by row from the bottom left. */
  heights: Float32Array;
  contours: number[];
  peaks: { at: number[]; name: string }[];
  /** The run's own, then any rival's. Each has a point for the start and for every iteration. */
  paths: { name: string; points: number[][] }[];
}

/** What stays still in the main picture. */
export interface Scene {
  kind: "scatter" | "line" | "regression" | "images" | "bars" | "photo" | "blanks";
  // scatter, line and regression
  x?: Numbers;
  y?: Numbers;
  xTitle?: string;
  yTitle?: string;
  xRange?: number[];
  yRange?: number[];
  oneUnit?: boolean;
  // scatter
  ellipses?: boolean;
  contours?: Float64Array;
  // blanks, a scatter with rows that lack their y
  /** Where those rows are expected: at the start, and then after each E step. */
  blanks?: { x: Float64Array; guesses: { y: Float64Array; deviation: number }[] };
  // regression
  /** How many standard deviations a band reaches on each side of its line. */
  reach?: number;
  // line
  curves?: boolean;
  edges?: Float64Array;
  heights?: Float64Array;
  // images and photo
  width?: number;
  height?: number;
  pixels?: number[];
  // photo
  /** Red, green and blue for each pixel. */
  rgb?: Uint8Array;
  /** For each E step, the cluster of each pixel. */
  labels?: Uint8Array[];
  /** The pixels in the cloud, which lie at `x` and `y`. */
  dots?: Uint32Array;
  /** The color cube's corners as x and y. The bits of an index are red, green and blue. */
  corners?: number[][];
  // bars
  bars?: { column: string; level: string }[];
  /** The value at the top of the axis; 1 if absent. */
  top?: number;
}

/** One half step. `state` indexes the run's states, and `eStep` its responsibilities. */
export interface Frame {
  index: number;
  state: number;
  eStep: number;
  counts: number[] | null;
  text: string;
  ending?: string;
  /** In place of the run's, once clusters are being joined. −1 is a cluster of strays. */
  identity?: number[];
  /** For each cluster, from 0 to 1, where clusters can fade. */
  opacity?: number[];
  /** The noise's even height: a density on a line, and exp of a log height in a scatter. */
  floor?: number;
  alerts: string[];
  marks: [cluster: number, kind: string][];
  value: number;
}

export interface Drawing {
  dim: number;
  points: number[][];
  most: number;
  xRange: number[];
  yRange: number[];
}

/** The two frames being blended, how far, and the blended state and colors. */
export interface Moment {
  from: Frame;
  to: Frame;
  t: number;
  state: Float64Array;
  identity: number[];
  colors: number[][];
  opacity: number[];
  floor: number;
}
export type Highlights = { rows: number[]; cluster: number | null };
export type Picked = { row?: number; cluster?: number; side?: number; step?: number; run?: string };

/** Each a PNG in base64, and how many ms it stays. */
export type Frames = { png: string; duration: number }[];
export type GifEncoder = (frames: Frames, signal: AbortSignal) => Promise<Blob>;

type DrawnAxis = { range: number[] };
/** An element that Plotly has drawn in. */
export interface Plot extends HTMLElement {
  layout?: { xaxis: DrawnAxis; yaxis: DrawnAxis; width: number; height: number };
  on?: (event: string, handler: () => void) => void;
  removeAllListeners?: (event: string) => void;
}

/** The part of plotly.js that is used. */
export interface Plotly {
  react(plot: Element, traces: object[], layout: object, config: object): Promise<unknown>;
  relayout(plot: Element, changes: object): Promise<unknown>;
  toImage(plot: Element, options: object): Promise<string>;
  purge(plot: Element): void;
}

declare global {
  interface Window {
    /** What the page last said is picked, for a player that mounts later. */
    emPicked?: { player: string; picked: Picked | null };
  }
}
