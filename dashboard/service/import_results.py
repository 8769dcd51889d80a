from dashboard.service.fits import Fits


class ImportResults(Fits):
    pass
