"""No sequence of clicks leads to an error about something that the user never chose.

Longer: `WALKS=50 pytest tests/ui/test_random_walk.py`.
"""

import os
import random
import re
from dataclasses import replace

import pytest

from emlib.analysis.settings.chosen import ALLOWED, SOURCES
from emlib.ui import paths
from emlib.ui.session.uploads import Upload
from emlib.ui.views.analyze.tabs import TITLES
from tests.support.pages import messages, searched
from tests.support.uploads import SHOP

STEPS = 40
PAGES = ("explore", "explore", "analyze", "analyze", "analyze", "compare", "learn")
FOLDS = ("more_options", "b_more_options", "columns_and_file", "size_and_shape")
FOLDS += ("column_options", "method", "scores_by_k")
SLOW_DATA = ("digits", "wine", "binary")
# For each error that may appear, the controls of which one must have been used for it.
EXCUSED = {
    "distinct rows?, too few": {"k", "b_k"},
    "known labels need": {"known", "b_known"},
    "but this model needs": {"trials", "b_trials"},
    "no column to cluster": {"columns", "label", "weight"},
    "No row is left": {"incomplete", "weight"},
    "No row has all the cells": {"x", "y", "view", "columns"},
    "weight column|both the weight": {"weight"},
    "no logarithm": {"log"},
    "no picture in common": {"model", "b_model"},
    "does not support standardizing": {"b_model"},
    "too few to estimate|is singular": {"columns", "n", "dim", "model", "b_model"},
    "Nothing is drawn": {"data"},
}


class Walker:
    def __init__(self, app, seed):
        self.app, self.rng, self.used, self.trail = app, random.Random(seed), set(), []

    def step(self):
        moves = [
            self.turn_page,
            self.press,
            self.choose_data,
            self.use_file,
            self.set,
            self.tick,
            self.count,
        ]
        self.rng.choices(moves, [3, 3, 1, 1, 9, 1, 2])[0]()
        for fold in FOLDS:
            self.app.session_state[fold] = True
        self.app.session_state.analyze_tab = self.rng.choice(TITLES)
        searched(self.app.run())

    def turn_page(self):
        self.trail.append(page := self.rng.choice(PAGES))
        self.app.switch_page(str(paths.page(page)))

    def press(self):
        if buttons := [each for each in self.app.button if not each.disabled]:
            self.trail.append(self.rng.choice(buttons).click().label)

    def choose_data(self):
        for box in (each for each in self.app.selectbox if each.key == "set_data"):
            names = [name for name in SOURCES if name not in SLOW_DATA]
            self.use(box, self.rng.choice(names))

    def tick(self):
        if boxes := [each for each in self.app.sidebar.checkbox if not each.disabled]:
            box = self.rng.choice(boxes)
            self.use(box, not box.value)
            self.used.add("columns")

    def count(self):
        """Analyze's count, or else the choice between the answer and a fit by hand."""
        controls = {each.key: each for each in (*self.app.selectbox, *self.app.button_group)}
        if "fit_choice" in controls and self.rng.random() < 0.5:
            self.use(controls["fit_choice"], self.rng.choice(controls["fit_choice"].options))
        elif "count" in controls:
            self.use(controls["count"], self.rng.randint(1, 12))
            self.used.add("k")

    def use_file(self):
        """A new file, or the present one with a column's kind changed."""
        files = self.app.session_state.files["own"]
        upload = Upload(SHOP.name, SHOP.read_bytes())
        if files.upload and self.rng.random() < 0.8:
            name = self.rng.choice(list(files.table.frame.columns))
            kinds = {name: self.rng.choice(["numeric", "categorical"])}
            upload = replace(files.upload, overrides={"kinds": kinds})
        self.trail.append(("file", upload.overrides))
        self.app.session_state.offered = upload

    def set(self):
        kinds = ("selectbox", "multiselect", "number_input", "slider", "toggle", "button_group")
        controls = [
            each
            for kind in kinds
            for each in self.app.get(kind)
            if (each.key or "").startswith("set_") and each.key not in ("set_data", "set_most_k")
        ]
        if controls:
            self.use(control := self.rng.choice(controls), self.value_for(control))

    def value_for(self, control):
        rng, name = self.rng, control.key.removeprefix("set_")
        if control.type == "toggle":
            return not control.value
        if control.type in ("number_input", "slider"):
            high = min(control.max, 120 if name in ("n", "known") else 12)
            return type(control.value)(rng.randint(int(control.min), int(high)))
        if control.type == "multiselect":
            return rng.sample(control.options, rng.randint(0, min(len(control.options), 4)))
        offered = [
            value
            for value in (*ALLOWED[name].choices, *control.options, "", 1, 2)
            if _is_offered(control, value)
        ]
        value = rng.choice(offered or [control.value])
        return [value] if name == "layers" and offered else value

    def use(self, control, value):
        self.used.add(control.key.removeprefix("set_"))
        self.trail.append((control.key, value))
        control.set_value(value)

    def unexcused_errors(self):
        errors = [messages([each]) for each in self.app.error]
        return [
            error
            for error in errors
            if not any(re.search(words, error) and self.used & by for words, by in EXCUSED.items())
        ]


def _is_offered(control, value):
    """AppTest knows options by their titles, and takes their values."""
    try:
        return str(control.format_func(value)) in control.options
    except (KeyError, TypeError, AttributeError):
        return False


@pytest.mark.parametrize("seed", range(int(os.environ.get("WALKS", 3))))
def test_a_random_walk_meets_no_error_about_what_it_never_chose(open_app, seed):
    walker = Walker(open_app(most_k=2, n=100), seed)
    for _ in range(STEPS):
        try:
            walker.step()
        finally:
            print(walker.trail[-1:])
        assert not walker.unexcused_errors(), walker.app.query_params
