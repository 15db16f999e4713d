import pytest

from emlib.figures.style import COLORS, color, ink_on


def luminance(code):
    """As WCAG 2 defines it."""
    channels = [value / 255 for value in bytes.fromhex(code[1:])]
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


@pytest.mark.parametrize("cluster", range(-1, len(COLORS)))
def test_a_clusters_number_can_be_read_on_its_color(cluster):
    darker, lighter = sorted(map(luminance, (color(cluster), ink_on(cluster))))
    assert (lighter + 0.05) / (darker + 0.05) >= 4.5
