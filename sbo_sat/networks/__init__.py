"""A plant as its components: building it from drafts, naming its parts, and its product."""
