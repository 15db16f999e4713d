"""From the bytes of a PNG or JPEG to a small picture in red, green and blue."""

import io
import math
import warnings
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from emlib.models.errors import InputError
from emlib.models.rows import Array

MOST_MEGABYTES = 20
MOST_MEGAPIXELS = 25
FITTED_PIXELS = 240 * 240
_LONGEST_SIDE = 480
_REMEDY = "Save a smaller copy, and try that."


@dataclass(frozen=True, eq=False)
class Picture:
    pixels: Array  # (height, width, 3) bytes
    notes: tuple[str, ...] = ()  # what was changed on the way

    @property
    def distinct(self) -> int:
        """The number of different colors."""
        return len(np.unique(self.pixels @ np.array([65_536, 256, 1])))


def read_picture(content: bytes) -> Picture:
    """It goes by the content, whatever the file is called."""
    if len(content) > MOST_MEGABYTES * 2**20:  # as Streamlit's uploader counts them
        raise InputError(f"The file has more than {MOST_MEGABYTES} MB. {_REMEDY}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about damaged metadata
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as image:
                return _decoded(image)
    except InputError:
        raise
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise InputError(
            f"The picture has far more than {MOST_MEGAPIXELS} million pixels. {_REMEDY}"
        ) from None
    except UnidentifiedImageError:
        raise InputError(
            "The file holds no PNG or JPEG picture, whatever its name says. Open it in a picture "
            "viewer, and export it as one of those."
        ) from None
    except Exception:  # a decoder that meets damage raises errors of many kinds
        raise InputError(
            "The picture is damaged or cut short. Save it again, or choose another."
        ) from None


def _decoded(image: Image.Image) -> Picture:
    width, height = image.size  # from the header: nothing is decoded yet
    if width * height > MOST_MEGAPIXELS * 1e6:
        raise InputError(
            f"The picture has {width:,} × {height:,} pixels, which is more than "
            f"{MOST_MEGAPIXELS} million. {_REMEDY}"
        )
    notes = []
    if image.format == "PNG" and getattr(image, "is_animated", False):
        notes.append("Only the first frame is used.")
    size = _fitted_size(width, height)
    image.draft(None, (2 * size[0], 2 * size[1]))  # a JPEG then decodes at a fraction of its size
    small = _in_bytes(image).resize(size, Image.Resampling.BOX)
    small.info = image.info
    small = ImageOps.exif_transpose(small)
    if size != (width, height):
        notes.append(f"The picture is scaled down to {small.width} × {small.height} pixels.")
    if small.mode == "RGBA" and np.asarray(small)[..., 3].min() < 255:
        small = Image.alpha_composite(Image.new("RGBA", small.size, "white"), small)
        notes.append("Transparent parts are white.")
    picture = Picture(np.asarray(small)[..., :3], tuple(notes))
    if picture.distinct == 1:
        raise InputError("The picture has one color, so there is nothing to cluster. Try another.")
    return picture


def _fitted_size(width: int, height: int) -> tuple[int, int]:
    scale = min(1, math.sqrt(FITTED_PIXELS / (width * height)), _LONGEST_SIDE / max(width, height))
    across, down = (max(math.floor(side * scale + 1e-6), 1) for side in (width, height))
    return across, down


def _in_bytes(image: Image.Image) -> Image.Image:
    """As RGB or RGBA."""
    if not image.mode.startswith("I"):
        return image.convert("RGBA" if image.has_transparency_data else "RGB")
    values = np.asarray(image)  # 16-bit gray, which Pillow would clip and not scale
    gray = Image.fromarray((values >> 8).astype(np.uint8)).convert("RGB")
    if "transparency" in image.info:
        gray.putalpha(Image.fromarray(values != image.info["transparency"]))
    return gray
