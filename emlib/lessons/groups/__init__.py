"""Components are not groups: a skewed lump, two moons, and the dip that tells them apart."""
