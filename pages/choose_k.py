"""A released path, which opens Analyze at its Evidence tab."""

from emlib.ui.views.analyze import tabs

tabs.redirect("Evidence", opened="scores_by_k")
