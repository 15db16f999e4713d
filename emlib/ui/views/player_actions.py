"""What a drag, a click or a stroke on Explore's player does to the settings."""

from typing import Any

from emlib.analysis.placed_starts import with_move
from emlib.analysis.settings.chosen import ALLOWED, BY_HAND, MAX_K, MAX_MOVES
from emlib.analysis.settings.resolved import resolve
from emlib.ui.controls.method_controls import new_random_start
from emlib.ui.session import current, state
from emlib.ui.views import arithmetic_panel
from emlib.ui.widgets.player import Action

_PAGES = {"data": "analyze", "learn": "learn"}  # by the names that the welcome sends


def on_action(action: Action, run: str) -> None:
    """`run` is the fit on screen. An action on an earlier one comes too late."""
    kind = action.get("type")
    if kind == "draw":
        state.change(points=_numbers(action["points"], "points"))
    elif kind == "place":
        state.reset(*BY_HAND)
        state.change(centers=_numbers(action["centers"], "centers"))
    elif kind in ("k", "restart"):
        method = resolve(current.table(), state.settings()).method
        if kind == "restart":
            new_random_start("", method)
        else:
            state.change(
                k=min(method.k + 1, MAX_K) if action["change"] > 0 else max(method.k - 1, 1)
            )
    elif kind == "pick":
        arithmetic_panel.pick(action)
    elif kind == "open" and action.get("page") in _PAGES:
        state.open_page(_PAGES[action["page"]], state.settings())
    elif kind == "move" and action.get("run") == run:
        moves = with_move(state.settings().method.moves, _numbers(action["move"], "moves"))
        if len(moves) > 4 * MAX_MOVES:
            state.notify(f"A run holds at most {MAX_MOVES} drags. Choose a new start to go on.")
        else:
            state.change(moves=moves)


def _numbers(values: list[Any], setting: str) -> tuple[float, ...]:
    return tuple(float(value) for value in values[: ALLOWED[setting].most])
