"""The dashboard. `python app.py` serves it, with the options of `reachwise serve`; `app:server` is the WSGI entry.

A WSGI server takes its data from the REACHWISE_ environment variables in docs/command-line.md.
"""

import os

from dashboard.application import create_app
from dashboard.cli import main
from dashboard.service import Service
from dashboard.sources import DataFiles
from modelling import InputError

if __name__ == "__main__":
    main()
else:
    service = Service()
    try:
        service.start_with(DataFiles.from_environment(os.environ).read())
    except InputError as error:
        service.start_problem = str(error)
    app = create_app(service)
    server = app.server
