from dashboard.service.fits import Fits


class ExportResults(Fits):
    pass
