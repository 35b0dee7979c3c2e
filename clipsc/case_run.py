"""The names under which pickled results, and the tasks of older clients, look for the worker."""

from .cases.worker import CaseResult, Shipment, failure, run_case

__all__ = ["CaseResult", "Shipment", "failure", "run_case"]
