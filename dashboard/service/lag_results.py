from dashboard.service.fits import Fits


class LagResults(Fits):
    pass
