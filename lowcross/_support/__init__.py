"""Plumbing that the rest shares: argument checks, progress, atomic writes, printing, labels."""
