"""A released path, which opens Analyze at its Profiles tab."""

from emlib.ui.views.analyze import tabs

tabs.redirect("Profiles")
