"""Mixture families: a log density and a weighted M step each."""

from emlib.moved import keep_old_name

for _name in ("bernoulli", "binomial", "categorical", "poisson"):
    keep_old_name(f"{__name__}.{_name}", f"{__name__}.discrete.{_name}")
for _name in ("fixed_centers", "soft_kmeans", "student_t", "variational"):
    keep_old_name(f"{__name__}.{_name}", f"{__name__}.gaussian_variants.{_name}")
keep_old_name(f"{__name__}.segments", f"{__name__}.run_offsets", Segments="RunOffsets")
