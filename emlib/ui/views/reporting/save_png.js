// Draws an SVG image sharply enough for print, and saves it as a PNG file.

const SCALE = 3; // over 300 dots an inch across a page

/** @type {number | undefined} */
let lastPressed;

/** @param {string} source @param {string} name */
async function save(source, name) {
  const image = new Image();
  image.src = source;
  await image.decode();
  const canvas = new OffscreenCanvas(SCALE * image.width, SCALE * image.height);
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await canvas.convertToBlob({ type: "image/png" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @param {{ data: { source: string, name: string, pressed: number } }} component */
export default function ({ data }) {
  if (data.pressed === lastPressed) return;
  lastPressed = data.pressed;
  save(data.source, data.name);
}
