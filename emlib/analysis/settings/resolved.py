"""The settings with every "what suits the data" decided."""

from dataclasses import dataclass, field, replace
from typing import Any

from emlib.analysis.reduction import MAX_CONTINUOUS_COLUMNS, MOST_COMPONENTS
from emlib.analysis.settings import catalog
from emlib.analysis.settings.chosen import Method, Preparation, Settings
from emlib.analysis.settings.columns import chosen_columns, chosen_roles
from emlib.data.generators import COIN_TOSSES, GENERATORS
from emlib.data.table import Table
from emlib.fitting.fit import MAX_ITER, STOCHASTIC_ITER
from emlib.fitting.selection.models import MODEST_COLUMNS
from emlib.models.contract import Model
from emlib.models.declarations import ASSIGNMENT
from emlib.models.errors import InputError
from emlib.models.gaussian_algebra.structures import structure
from emlib.models.registry import FAMILIES, OPTIONS
from emlib.wording import listed

_WATCHED_WORK = 6e8  # rows × features × iterations: a second or two
_LIMITS = (50, 100, 200, 500)
_OPENING_START = ("random-centers", 6)  # both begin mid-plot, so there is something to watch


@dataclass(frozen=True, kw_only=True)
class ResolvedPreparation(Preparation):
    standardize: bool = field()


@dataclass(frozen=True, kw_only=True)
class ResolvedMethod(Method):
    model: str = field()
    k: int = field()
    init: str = field()
    seed: int = field()

    @property
    def family(self) -> type[Model[Any]]:
        return FAMILIES[self.model]

    @property
    def usual_max_iter(self) -> int:
        return STOCHASTIC_ITER if self.assignment == "stochastic" else MAX_ITER

    def build_model(self) -> Model[Any]:
        """An option that the family lacks is refused."""
        for name in catalog.unsupported(self.family, self):
            raise InputError(
                f"{self.family.title} does not support {OPTIONS[name].phrase}. "
                "Reset that option, or choose another algorithm."
            )
        arguments = (option.name for option in self.family.options if option != ASSIGNMENT)
        return self.family(**{name: getattr(self, name) for name in arguments})

    def title(self, n_numeric: int) -> str:
        """Such as "Gaussian mixture (tied), MAP"."""
        title = self.family.title
        if self.family.honors("covariance"):
            title += f" ({catalog.covariance_name(self.covariance, n_numeric)})"
        if self.noise:
            title += " with noise"
        if self.assignment != "soft":
            title += f", {self.assignment} EM"
        return f"{title}, MAP" if self.prior else title


@dataclass(frozen=True, kw_only=True)
class ResolvedSettings(Settings):
    preparation: ResolvedPreparation = field()
    method: ResolvedMethod = field()
    reduce: bool = False  # the numeric columns, to their principal components


def resolve_method(settings: Settings, suitable: list[str]) -> ResolvedMethod:
    """The method with a family, a K, a start and a seed. It needs no table."""
    source, method = settings.source, settings.method
    made_for = GENERATORS[source.data].family if source.data in GENERATORS else ""
    model = method.model or (made_for if made_for in suitable else suitable[0])
    init, seed = _OPENING_START if source.data == "faithful" else (FAMILIES[model].watched_start, 0)
    decided: dict[str, Any] = {
        "model": model,
        "k": method.k or FAMILIES[model].watched_k or source.default_k,
        "init": method.init or init,
        "seed": seed if method.seed is None else method.seed,
    }
    return ResolvedMethod(**vars(method) | decided)


def resolve(table: Table, settings: Settings) -> ResolvedSettings:
    source, preparation = settings.source, settings.preparation
    roles = chosen_roles(table, preparation)
    suitable = catalog.suitable(table, roles)
    method = resolve_method(settings, suitable)
    if method.model not in suitable:
        raise InputError(
            f"{method.family.title} does not suit these columns. Choose "
            f"{' or '.join(FAMILIES[other].title for other in suitable)}."
        )
    if method.family.honors("trials") and method.trials is None:
        largest = max(int(table.frame[list(roles)].max().max()), 1)
        method = replace(method, trials=COIN_TOSSES if source.data == "coins" else largest)
    if method.family.honors("response"):
        method = replace(method, response=method.response or list(roles)[-1])
        preparation = _with_response_last(table, preparation, str(method.response))
    model, standardize = method.build_model(), preparation.standardize
    if not method.family.takes_points():
        if "numeric" in roles.values() and (standardize or set(preparation.log) & set(roles)):
            raise InputError(
                f"{model.title} does not support standardizing or a log "
                "transform, since it needs the values as they are. Turn them off."
            )
        standardize = False
    elif standardize is None:
        standardize = model.depends_on_scale and len(roles) > 1 and not source.has_one_unit
    n, numeric = len(table.frame), list(roles.values()).count("numeric")
    reduce = _too_wide(n, numeric, model)
    d = len(roles) - numeric + MOST_COMPONENTS if reduce else len(roles)
    limit = method.max_iter or _iteration_limit(n, d, method)
    prepared: dict[str, Any] = {**vars(preparation), "standardize": standardize or reduce}
    decided: dict[str, Any] = {
        "preparation": ResolvedPreparation(**prepared),
        "method": replace(method, max_iter=limit),
        "reduce": reduce,
    }
    return ResolvedSettings(**vars(settings) | decided)


def _with_response_last(table: Table, preparation: Preparation, response: str) -> Preparation:
    """As the fit orders them, so that the prepared columns and the parameters line up."""
    if response not in (roles := chosen_roles(table, preparation)):
        raise InputError(
            f"The response must be a chosen column of numbers that vary, and {listed([response])} "
            f"is not. Choose one of {listed(list(roles), most=8)}."
        )
    predictors = [name for name in chosen_columns(table, preparation) if name != response]
    return replace(preparation, columns=(*predictors, response))


def _too_wide(n: int, d: int, model: Model[Any]) -> bool:
    """Whether the model could not be fitted to so many numeric columns."""
    unaided = model.estimates_covariance and not model.has_prior
    correlates = unaided and not structure(str(model.structure_name)).diagonal
    too_few_rows = correlates and d >= max(n, MODEST_COLUMNS)
    return model.support.continuous and (d > MAX_CONTINUOUS_COLUMNS or too_few_rows)


def _iteration_limit(n: int, d: int, method: ResolvedMethod) -> int | None:
    """One start is for watching, so on a large table it stops before its user has to wait.

    It goes by the work and not by the clock, so that a link gives the same run everywhere.
    """
    quadratic = method.family.honors("covariance") or method.family.bayesian
    features = (d + 1) * (d + 2) // 2 if quadratic else 2 * d
    affordable = _WATCHED_WORK / (n * (2.5 * method.k + features))
    if method.init == "auto" or affordable >= method.usual_max_iter:
        return None
    return max((limit for limit in _LIMITS if limit <= affordable), default=_LIMITS[0])
