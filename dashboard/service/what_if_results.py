from dashboard.service.fits import Fits


class WhatIfResults(Fits):
    pass
