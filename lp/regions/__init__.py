"""Multi-parametric programming: the critical regions of a family of programs over a box."""
