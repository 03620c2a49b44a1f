"""A plan as one HTML page. Python works out the figures; the scripts in `assets` draw them."""

from vmi.reporting.reports import Report, report
from vmi.reporting.summary import result_summary

__all__ = ["Report", "report", "result_summary"]
