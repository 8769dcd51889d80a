"""The dashboard. `python app.py` serves it, with the options of `reachwise serve`; `app:server` is the WSGI entry.

A WSGI server takes its data and its set-up from the REACHWISE_ environment variables in docs/deployment.md.
"""

import os

from dashboard.application import create_app
from dashboard.cli import main
from dashboard.results.map import start_with
from dashboard.runtime.server.access import Access
from dashboard.runtime.server.setup import create_runtime, start_logging
from dashboard.runtime.sources import DataFiles
from modelling import InputError

if __name__ == "__main__":
    main()
else:
    start_logging(os.environ)
    access, runtime = Access.from_environment(os.environ), create_runtime(os.environ)
    try:
        project = DataFiles.from_environment(os.environ).open()
        runtime.settings = project.model.settings
        start_with(runtime, project)
    except InputError as error:
        runtime.start_problem = str(error)
    app = create_app(runtime, access)
    server = app.server
