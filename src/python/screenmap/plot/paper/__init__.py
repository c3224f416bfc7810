"""The figures of the paper that are no map, profile or scaling law."""
