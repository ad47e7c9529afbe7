"""Shares in percent. This module loads no numpy, so that the quickest commands stay quick."""


def percentage(part: float, whole: float) -> float:
    return 100 * float(part) / float(whole) if whole else 0.0
