"""Whole waves by importance sampling. `theory.whole_waves` says what is computed, and docs/method.md how."""
