"""The native back end: a plan as one C loop, compiled for this processor."""
