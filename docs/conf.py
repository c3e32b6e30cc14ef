"""Build with ``sphinx-build -W docs docs/_build``."""

import stablets

project = "stablets"
release = stablets.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
exclude_patterns = ["_build"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
numpydoc_show_class_members = False
html_title = "stablets"
html_show_copyright = False
html_theme_options = {"page_width": "1150px", "fixed_sidebar": True}
