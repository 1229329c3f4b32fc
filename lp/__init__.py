"""The linear program in fractions: model, file formats, solver, certificates and sensitivity."""
