"""Sliders over a live plot."""
