"""Fitting a model to reported counts. Start reading at `fits.fit`."""
