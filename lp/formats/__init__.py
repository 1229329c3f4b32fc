"""Models to and from files and other libraries, and the idioms of their writers.

No library is imported before its object is met.
"""
