"""The picture lesson: reading a student's file, and repainting it."""

import io
import struct
import zlib

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageFile
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans

from emlib import InputError
from emlib.lessons.picture import figure, numbers
from emlib.lessons.picture.reading import FITTED_PIXELS, Picture, read_picture
from tests.support.runs import unpack

RAMP = np.tile(np.arange(0, 256, 8, dtype=np.uint8), (16, 1))
NOISE = np.random.default_rng(0).integers(0, 256, (30, 40, 3), np.uint8)


def saved(image, kind="PNG", **options):
    file = io.BytesIO()
    (Image.fromarray(image) if isinstance(image, np.ndarray) else image).save(file, kind, **options)
    return file.getvalue()


def png_that_claims(width, height):
    small = saved(NOISE)
    header = b"IHDR" + struct.pack(">II", width, height) + small[24:29]
    return small[:12] + header + struct.pack(">I", zlib.crc32(header)) + small[33:]


def played(picture, k):
    """The run as the browser gets it, and the palette."""
    recording, palette = figure.repainted(picture, k)
    run = unpack(recording.content)["runs"][0]
    return run | {"states": [state.reshape(-1, 5) for state in run["states"]]}, palette


def test_a_small_picture_is_taken_as_it_is():
    picture = read_picture(saved(NOISE))
    assert_array_equal(picture.pixels, NOISE)
    assert not picture.notes


@pytest.mark.parametrize("kind", ["PNG", "JPEG"])
@pytest.mark.parametrize("size", [(1600, 1200), (300, 900), (9000, 2)])
def test_a_large_picture_is_scaled_down_in_its_own_shape(kind, size):
    picture = read_picture(saved(Image.fromarray(NOISE).resize(size), kind))
    height, width, _ = picture.pixels.shape
    assert width * height <= FITTED_PIXELS and abs(height - width * size[1] / size[0]) < 4
    assert picture.notes == (f"The picture is scaled down to {width} × {height} pixels.",)


@pytest.mark.parametrize("kind", ["PNG", "JPEG"])
def test_a_photograph_taken_sideways_stands_upright(kind):
    exif = Image.Exif()
    exif[0x0112] = 6  # the left edge is the top
    pixels = read_picture(saved(RAMP, kind, exif=exif)).pixels
    assert_allclose(pixels[..., 0], RAMP.T, atol=4)


@pytest.mark.parametrize(
    "content",
    [
        saved(RAMP),
        saved(RAMP.astype(np.uint16) * 256),
        saved(Image.fromarray(RAMP).convert("P")),
        saved(Image.fromarray(RAMP).convert("LA")),
        saved(Image.fromarray(RAMP).convert("CMYK"), "JPEG", quality=100),
    ],
    ids=["gray", "16-bit", "palette", "opaque alpha", "CMYK"],
)
def test_every_kind_of_pixel_becomes_red_green_and_blue(content):
    picture = read_picture(content)
    assert_allclose(picture.pixels, np.dstack([RAMP] * 3), atol=2)
    assert not picture.notes


@pytest.mark.parametrize(
    "content",
    [
        saved(np.dstack([RAMP, RAMP, RAMP, np.uint8(255) * (RAMP > 0)])),
        saved(RAMP, transparency=0),
        saved(RAMP.astype(np.uint16) * 256, transparency=0),
        saved(Image.fromarray(RAMP).convert("P"), transparency=0),
    ],
    ids=["alpha", "gray", "16-bit", "palette"],
)
def test_transparent_parts_are_white_and_that_is_said(content):
    picture = read_picture(content)
    assert_array_equal(picture.pixels[..., 1], np.where(RAMP, RAMP, 255))
    assert picture.notes == ("Transparent parts are white.",)


def test_an_animation_gives_its_first_frame():
    picture = read_picture(saved(NOISE, save_all=True, append_images=[Image.fromarray(~NOISE)]))
    assert_array_equal(picture.pixels, NOISE)
    assert "first frame" in picture.notes[0]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "no PNG or JPEG"),
        (b"a,b\n1,2\n", "no PNG or JPEG"),
        (saved(NOISE, "GIF"), "no PNG or JPEG"),
        (saved(NOISE)[:900], "damaged or cut short"),
        (saved(NOISE, "JPEG")[:900], "damaged or cut short"),
        (saved(NOISE * 0), "one color"),
        (saved(NOISE[:1, :1]), "one color"),
    ],
    ids=["empty", "text", "GIF", "cut PNG", "cut JPEG", "black", "one pixel"],
)
def test_a_file_that_will_not_do_is_explained(content, said):
    with pytest.raises(InputError, match=said):
        read_picture(content)


def test_the_limits_are_checked_before_anything_is_decoded(monkeypatch):
    large = [png_that_claims(side, side) for side in (5_001, 10_000, 60_000)]
    heavy = saved(NOISE) + bytes(21 * 2**20)
    monkeypatch.setattr(ImageFile.ImageFile, "load", lambda _: pytest.fail("It was decoded."))
    for content in large:
        with pytest.raises(InputError, match="more than 25 million"):
            read_picture(content)
    with pytest.raises(InputError, match="more than 20 MB"):
        read_picture(heavy)


def test_each_step_paints_a_pixel_by_its_nearest_center_and_ends_as_scikit_learn():
    picture = numbers.photograph()
    run, palette = played(picture, 6)
    rows, labels = picture.pixels.reshape(-1, 3), run["scene"]["labels"]
    for e_step, m_step in zip(run["frames"][1::2], run["frames"][2::2], strict=True):
        before, after = (run["states"][frame["state"]][:, :3] for frame in (e_step, m_step))
        joined, distances = labels[e_step["eStep"]], cdist(rows, before)
        assert_allclose(distances[np.arange(len(rows)), joined], distances.min(axis=1), atol=1e-6)
        assert_allclose(after, [rows[joined == c].mean(axis=0) for c in range(6)], atol=1e-6)

    peer = KMeans(6, init=run["states"][0][:, :3], n_init=1, tol=0).fit(rows.astype(float))
    assert_allclose(255 * palette.colors, peer.cluster_centers_, atol=0.5)
    assert palette.kept == pytest.approx(1 - peer.inertia_ / rows.var(axis=0).sum() / len(rows))
    assert palette.distinct == len(set(map(tuple, rows.tolist()))) and palette.bits == 3


@pytest.mark.parametrize(
    "colors",
    [
        [(0, 0, 0), (255, 255, 255)],
        [(10, 90, 200), (250, 90, 200)],
        [(255, 0, 0), (0, 255, 0), (0, 0, 255)],
        [(0, 7, 0), (1, 7, 0), (2, 7, 0), (3, 7, 0)],
    ],
)
@pytest.mark.parametrize("copies", [1, 50])
def test_a_picture_of_fewer_colors_than_k_is_repainted_exactly(colors, copies):
    pixels = np.array([colors] * copies, np.uint8)
    run, palette = played(Picture(pixels), 6)
    assert run["k"] == len(colors) and palette.kept == pytest.approx(1)
    painted = run["states"][-1][run["scene"]["labels"][-1], :3]
    assert_allclose(painted, pixels.reshape(-1, 3), atol=1e-6)
