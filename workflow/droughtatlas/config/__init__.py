"""The config: ``load.load_config`` reads a file into one strict model, ``model.Config``.

Nothing is imported here, so that a step loads, and depends on, only the sections it uses.
"""
