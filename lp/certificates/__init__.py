"""The format of certificates, and their checker. Start reading at ``checker.py``.

The checker shares no code with the solver, so that a fault in one cannot hide in the other. Of this project it imports
only ``base``, the model's data types, ``lp.rationals`` and ``lp.affine``.
"""
