"""The dashboard. `python app.py` serves it, with the options of `reachwise serve`; `app:server` is the WSGI entry.

A WSGI server takes its data and its set-up from the REACHWISE_ environment variables in docs/deployment.md.
"""

import os

from dashboard.application import create_app
from dashboard.cli import main
from dashboard.runtime.server.access import Access
from dashboard.runtime.server.setup import service_for, start_logging
from dashboard.runtime.sources import DataFiles
from modelling import InputError

if __name__ == "__main__":
    main()
else:
    start_logging(os.environ)
    access, service = Access.from_environment(os.environ), service_for(os.environ)
    try:
        project = DataFiles.from_environment(os.environ).open()
        service.settings = project.model.settings
        service.start_with(project.catchment)
        service.start_project = project
    except InputError as error:
        service.start_problem = str(error)
    app = create_app(service, access)
    server = app.server
