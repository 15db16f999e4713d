"""A released path, which opens Analyze at its File tab."""

from emlib.ui.views.analyze import tabs

tabs.redirect("File")
