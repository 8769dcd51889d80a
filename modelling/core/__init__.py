"""What everything else is built on: the network, samples, units, scales, `Fit` and `Prediction`."""
