"""Checks of the statistical methods against known truth and against unseen years."""
