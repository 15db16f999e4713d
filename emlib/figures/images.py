"""Each cluster's average image, where the columns are pixels."""

from base64 import b64encode

import numpy as np

from emlib.analysis.describe.clustering import Clustering
from emlib.figures.player.scenes import pixel_grid
from emlib.figures.style import color


def average_images(clustering: Clustering) -> list[str]:
    """An `img` element for each cluster, or none if the table holds no images."""
    prepared = clustering.prepared.unreduced
    if (grid := pixel_grid(prepared)) is None:
        return []
    width, height = grid["width"], grid["height"]
    inked = {column.name: column.means[-1] for column in clustering.profile.columns}
    images = np.zeros((height * width, clustering.k))
    images[grid["pixels"]] = np.nan_to_num([inked[name] for name in prepared.roles])
    elements = []
    for cluster, image in enumerate(images.T):
        pixels = "".join(
            f'<path d="M{at % width} {at // width}h1v1h-1z" opacity="{part:.2f}"/>'
            for at, part in enumerate(image)
            if part >= 0.01
        )
        svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
            f'fill="{color(cluster)}" shape-rendering="crispEdges">{pixels}</svg>'
        )
        source = f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
        alt = f"The average image of {clustering.noun} {cluster + 1}"
        elements.append(f'<img class="em-image" src="{source}" alt="{alt}">')
    return elements
