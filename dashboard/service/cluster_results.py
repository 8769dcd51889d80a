from dashboard.service.fits import Fits


class ClusterResults(Fits):
    pass
