"""What several commands share: groups of flags, the naming of answers, and parts of reports."""
