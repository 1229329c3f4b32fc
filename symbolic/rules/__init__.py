"""From a loss to its worst case, its rule and the rule's proof."""
