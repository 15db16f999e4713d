"""The search for K on a table, and the settings that reopen any candidate."""

from emlib.analysis.run import model_input, prepared_for
from emlib.analysis.settings import catalog
from emlib.analysis.settings.chosen import BY_HAND, Settings
from emlib.analysis.settings.resolved import ResolvedSettings, resolve
from emlib.data.table import Table
from emlib.fitting.selection.models import suitable_models
from emlib.fitting.selection.scores import Candidate
from emlib.fitting.selection.search import Search

# What the search decides for itself.
_SEARCHED = (*BY_HAND, "k", "init", "restarts", "assignment", "known", "max_iter")


def search_settings(table: Table, settings: Settings, seed: int = 0) -> ResolvedSettings:
    """Resolved settings that hold only what a search depends on.

    All covariance structures see the same numbers, standardized only if the user asks.
    """
    kept = Settings(settings.source, settings.preparation, settings.method).without(*_SEARCHED)
    kept = kept.but(seed=seed, most_k=settings.place.most_k)
    if kept.method.covariance == "fixed":
        return resolve(table, kept)
    resolved = resolve(table, kept.without("covariance"))
    if resolved.reduce and resolved.method.family.honors("covariance"):
        return resolve(table, kept.but(covariance="diag"))  # which may need no reduction
    return resolved


class Choice:
    """`settings` come from `search_settings`. With `every_structure` off, only theirs is tried."""

    def __init__(
        self, table: Table, settings: ResolvedSettings, every_structure: bool = True
    ) -> None:
        self.settings = settings
        prepared, family = (
            prepared_for(table, settings),
            settings.method.build_model(),
        )
        data = model_input(prepared, family)
        self.search = Search(
            data,
            range(1, settings.place.most_k + 1),
            models=suitable_models(data, family) if every_structure else [family],
            seed=settings.method.seed,
            weights=prepared.weights,
        )
        self.n_numeric, self._standardized = len(prepared.transforms), prepared.standardized
        self._notes = prepared.notes
        searched = self.search.sample_rows
        # Added to a candidate's log-likelihood, it gives that in the file's units.
        self.log_jacobian = prepared.log_jacobian
        if searched is not None:
            self.log_jacobian = prepared.log_jacobian_of(searched, self.search.sample_weights)

    def score(self, candidate: Candidate, name: str) -> float:
        """One of a candidate's scores, in the file's units."""
        factor = {"log_likelihood": 1, "bic": -2, "icl": -2, "aic": -2}.get(name, 0)
        return float(getattr(candidate, name)) + factor * self.log_jacobian

    def title(self, candidate: Candidate) -> str:
        """Its covariance structure in plain words, or else its algorithm."""
        if not candidate.covariance:
            return candidate.model.title
        return catalog.covariance_title(candidate.covariance, self.n_numeric)

    def remarks(self) -> list[str]:
        """How the search was set up, where that is not obvious."""
        remarks = [*self._notes, *self.search.notes]
        method = self.settings.method
        steering = {
            "a prior (MAP)": method.prior,
            "a noise component": method.noise,
            "fixed weights": method.fixed_weights,
            "a fixed covariance": method.covariance == "fixed",
        }
        if steers := [name for name, is_set in steering.items() if is_set]:
            remarks.append(
                f"Every candidate has {' and '.join(steers)}, as set under the algorithm's "
                "options, and that steers the choice."
            )
        if self._standardized:
            remarks.append("The columns were standardized.")
        if self.search.sample_size:
            remarks.append(
                f"The scores are those of a random {self.search.sample_size:,} rows. "
                "A candidate that you open is fitted again on all rows."
            )
        return remarks

    def settings_of(self, candidate: Candidate, base: Settings) -> Settings:
        """`base`, changed so that it gives exactly this candidate."""
        chosen = base.without(*_SEARCHED).but(
            **catalog.model_settings(candidate.model),
            k=candidate.k,
            init="auto",
            restarts=candidate.restarts,
            max_iter=None if self.search.sample_size else candidate.max_iter,
            seed=self.search.seed,
        )
        if candidate.model.depends_on_scale and candidate.covariance not in ("", "fixed"):
            return chosen.but(standardize=self.settings.preparation.standardize)
        return chosen
