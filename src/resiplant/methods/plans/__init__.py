"""Improvement plans: what each measure brings, and the best set within a budget."""
